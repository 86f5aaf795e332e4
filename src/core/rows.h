/* The inner loops of small dense algebra. Written four entries at a time, they are vectorised at
 * R's usual optimisation level, which R's own BLAS is not. */
#ifndef SLT_ROWS_H
#define SLT_ROWS_H

#include <stddef.h>

static inline void slt_add_scaled(double *restrict to, const double *restrict from, double factor,
                                  size_t n) {
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) {
      to[i + j] += factor * from[i + j];
    }
  }
  for (; i < n; i++) {
    to[i] += factor * from[i];
  }
}

static inline double slt_dot(const double *x, const double *y, size_t n) {
  double sum[4] = {0};
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) {
      sum[j] += x[i + j] * y[i + j];
    }
  }
  double total = (sum[0] + sum[2]) + (sum[1] + sum[3]);
  for (; i < n; i++) {
    total += x[i] * y[i];
  }
  return total;
}

#endif
