#ifndef SLT_COLUMNS_H
#define SLT_COLUMNS_H

#include <stddef.h>

/* X0 has an indicator for each class of rows: later times (0), first times (1). */
enum { SLT_N_CLASSES = 2 };

/* Makes a column orthogonal to X0 within the rows where it is not NaN, 0 in the
 * others, and of norm 1. Writes the class means (NaN for a class without rows)
 * and returns the norm that it had, which is 0 for a constant column. */
double slt_standardise(const double *raw, const int *row_class, size_t n, double *column,
                       double *centre);

#endif
