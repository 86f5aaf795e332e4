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

enum { SLT_PRODUCT_ROWS = 64 };

/* x'y, or at least the upper triangle of x'x if y is NULL, over at most
 * SLT_PRODUCT_ROWS rows of p and q columns that lie `stride` apart. */
typedef struct {
  const double *x, *y;
  size_t stride, n_rows, p, q;
  double *product; /* [q][p] */
} slt_product;

typedef void slt_multiplier(const slt_product *task);

/* Makes a column orthogonal to X0 within the rows where it is not NaN, 0 in the
 * others, and of norm 1. Writes the class means (NaN for a class without rows)
 * and returns the norm that it had, which is 0 for a constant column. */
double slt_standardise(const double *raw, const int *row_class, size_t n, double *column,
                       double *centre);

#endif
