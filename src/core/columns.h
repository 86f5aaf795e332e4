#ifndef SLT_COLUMNS_H
#define SLT_COLUMNS_H

#include <float.h>
#include <stddef.h>

/* A spread this small, against the values, is rounding error. */
#define SLT_ROUNDING (8 * DBL_EPSILON)

/* X0 has an indicator for each class of rows: later times (0), first times (1). */
enum { SLT_N_CLASSES = 2 };

/* Kahan's sum. A log score magnifies the rounding of 1 - R2 by up to n^2 / 2,
 * which thousands of rows make worth avoiding. */
static inline void slt_add_exactly(double *sum, double *excess, double term) {
  const double corrected = term - *excess;
  const double next = *sum + corrected;
  *excess = (next - *sum) - corrected;
  *sum = next;
}

/* Makes a column orthogonal to X0 within the rows where it is not NaN, 0 in the
 * others, and of norm 1. Writes the class means (NaN for a class without rows)
 * and returns the norm that it had, which is 0 for a constant column. */
double slt_standardise(const double *raw, const int *row_class, size_t n, double *column,
                       double *centre);

#endif
