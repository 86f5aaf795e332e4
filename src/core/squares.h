/* Weighted least squares of many responses on the rows of one context.
 *
 * Some columns are dense. The others, `slots`, exclude each other, as the knock-outs of a screen
 * do, and cost no more than their rows. The rows of a series may share an offset, and rows far
 * from the fit may lose their weight. Responses are independent, and may run on any thread. */
#ifndef SLT_SQUARES_H
#define SLT_SQUARES_H

#include <stddef.h>

typedef struct {
  size_t n_rows, n_columns, n_base, n_slots;
  const double *x;      /* [row][column] the first n_base columns are X0 */
  const double *ridge;  /* [column] the precision of a prior at 0 */
  const int *slot;      /* [row] or -1; the same throughout a series that has an offset */
  const double *amount; /* [row] its value in that slot */
  const int *series;    /* [row] the rows of one series are adjacent */
  const double *y;      /* [response][row] NaN if missing */
  /* Each of these three may be NULL. */
  const double *weight; /* [response][row] */
  const double *ratio;  /* [response] the variance of an offset over that of the noise, or Inf */
  const double *limit;  /* [response] a scaled residual beyond this loses weight */

  double *estimate; /* [response][column, then slot] one solution */
  /* The same: its variance for unit noise. NaN if the column adds nothing to X0, and Inf if it
   * cannot be told from other columns. */
  double *inflation;
  double *squares, *df; /* [response] of the residuals */
  double *shared;       /* [response] the part of the inflation that all slots have in common */
  double *spread;       /* [response][SLT_N_SPREAD] of the scaled residuals; see spread.h */
  /* [response][row] Each may be NULL. A scaled residual has the variance of the noise, and is NaN
   * where the fit must pass through the row. `trust` is the share of its weight that a row kept. */
  double *residual, *scaled, *trust;
  /* [response][k][k] and [response][k]: the normal equations of the k dense columns beyond X0,
   * without the ridge. NULL if not wanted. */
  double *gram, *cross;
} slt_squares;

/* The doubles of scratch that one thread needs. */
size_t slt_squares_scratch(const slt_squares *job);

void slt_squares_solve(const slt_squares *job, size_t response, double *scratch);

#endif
