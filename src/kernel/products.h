/* Products of columns on wide vectors. R's own BLAS uses none, and would leave a
 * tenth of a fit, and most of one on many rows, to a single scalar thread. */
#ifndef SLT_PRODUCTS_H
#define SLT_PRODUCTS_H

#include "../core/columns.h"

/* Twelve sums fill the registers, and take eight loads a row. */
enum { PRODUCT_GROUP = 6, PRODUCT_WIDTH = 2 * LANES };

/* The products of the packed columns with a group of those of y; the last may repeat. */
KERNEL void multiply_group(const vec *packed, size_t n, const double *y, size_t stride, size_t n_y,
                           vec *product) {
  const double *column[PRODUCT_GROUP];
  vec left[PRODUCT_GROUP] = {{0}};
  vec right[PRODUCT_GROUP] = {{0}};
  for (size_t j = 0; j < PRODUCT_GROUP; j++) {
    column[j] = y + (j < n_y ? j : n_y - 1) * stride;
  }
  for (size_t i = 0; i < n; i++) {
#pragma GCC unroll 6
    for (size_t j = 0; j < PRODUCT_GROUP; j++) {
      left[j] += packed[2 * i] * column[j][i];
      right[j] += packed[2 * i + 1] * column[j][i];
    }
  }
  for (size_t j = 0; j < PRODUCT_GROUP; j++) {
    product[2 * j] = left[j];
    product[2 * j + 1] = right[j];
  }
}

TARGET void MULTIPLIER_NAME(const slt_product *task) {
  const double *y = task->y ? task->y : task->x;
  for (size_t first = 0; first < task->p; first += PRODUCT_WIDTH) {
    const size_t width = task->p - first < PRODUCT_WIDTH ? task->p - first : PRODUCT_WIDTH;
    vec packed[2 * SLT_PRODUCT_ROWS];
    for (size_t lane = 0; lane < PRODUCT_WIDTH; lane++) {
      const double *x = task->x + (first + (lane < width ? lane : 0)) * task->stride;
      for (size_t i = 0; i < task->n_rows; i++) {
        packed[2 * i + lane / LANES][lane % LANES] = x[i];
      }
    }
    for (size_t j = task->y ? 0 : first; j < task->q; j += PRODUCT_GROUP) {
      vec product[2 * PRODUCT_GROUP];
      multiply_group(packed, task->n_rows, y + j * task->stride, task->stride, task->q - j,
                     product);
      for (size_t k = 0; k < PRODUCT_GROUP && j + k < task->q; k++) {
        double *own = task->product + (j + k) * task->p + first;
        for (size_t lane = 0; lane < width; lane++) {
          own[lane] = product[2 * k + lane / LANES][lane % LANES];
        }
      }
    }
  }
}

#endif
