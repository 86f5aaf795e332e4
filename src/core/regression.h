/* The posterior of the coefficients of one parent set under the g-prior, from
 * a design. It runs inside threads, where LAPACK and Rmath may not. */
#ifndef SLT_REGRESSION_H
#define SLT_REGRESSION_H

#include "job.h"

typedef struct {
  const slt_design *design;
  size_t rank, stride, response;
  int n_parents, df;
  double g;
  int place[SLT_MAX_DEPTH]; /* of each parent's first column, or -1 if it adds no rank */
  size_t *column;           /* [rank] */
  double *inverse;          /* [rank][stride] the inverse of the Cholesky factor */
  double *work, *mean;      /* [rank] */
  double unexplained;       /* 1 - R2 g / (1 + g) */
} slt_regression;

typedef struct {
  double mean, variance, positive;
} slt_coefficient;

/* The number of doubles that slt_regression_start() needs. */
size_t slt_regression_scratch(size_t max_rank);

/* The model of the empty set. */
void slt_regression_start(slt_regression *regression, const slt_design *design, size_t response,
                          size_t max_rank, double *scratch);

/* Adds a parent's columns, in O(rank^2) each. */
void slt_regression_add(slt_regression *regression, int regulator);

/* The response may be another than at the start, unless the design has updates or `itself`. */
void slt_regression_solve(slt_regression *regression, size_t response);

/* The place of the column that marks a parent's inhibition, or of its copy if one
 * drug inhibits an earlier parent too; -1 if there is neither. */
int slt_regression_shift(const slt_regression *regression, int regulator);

/* After solving: one coefficient, which has a Student distribution. */
slt_coefficient slt_regression_coefficient(const slt_regression *regression, size_t place);

/* After solving: adds the weighted means to the design's coefficients. */
void slt_regression_accumulate(const slt_regression *regression, double weight);

#endif
