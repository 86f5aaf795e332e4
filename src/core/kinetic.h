/* The covariance of the kinetic model, within a series:
 *
 *   K = (1 - noise) exp(-|t - t'| / timescale) + noise I + push r r' + start e e'.
 *
 * It is that of a hidden state of three numbers (process, push, start), so a
 * Kalman filter applies the inverse of its Cholesky factor in O(1) a row. */
#ifndef SLT_KINETIC_H
#define SLT_KINETIC_H

#include <stddef.h>

enum { SLT_N_STATES = 3 };

typedef struct {
  size_t n_rows;
  const double *time;  /* since the start of the series, so 0 marks a start */
  const double *clock; /* the time itself */
  const int *observed; /* the response has a value in this row */
  const int *counted;  /* and that is no copy of an earlier row */
} slt_course;

typedef struct {
  double timescale, noise, push, start, washout;
} slt_kinetics;

/* What the filter does in one row. R reads these as the rows of a matrix. */
typedef struct {
  double decay, push, start; /* a, r and e */
  double gain[SLT_N_STATES]; /* 0 in a row that is not observed */
  double variance;           /* of the value, given those before it */
  double scale;              /* 1 / sqrt(variance), or 0 if not counted */
} slt_step;

/* Fills the steps, and returns log |K| over the counted rows. */
double slt_filter_steps(const slt_course *course, const slt_kinetics *kinetics, slt_step *step);

/* The regressions of some responses, which share their rows, on single parents. */
typedef struct {
  slt_course course;
  size_t n_parents, n_responses;
  size_t n_base, n_linear, n_slots; /* a parent's columns: of every model, then linear, curved */
  const double *x;                  /* [column][row], before they are followed */
  const int *slot;                  /* [slot][parent] a column, or -1 */
  const double *y;                  /* [response][row], 0 where not observed */
  const int *itself;                /* [response] its place among the parents, or -1 */
  double g;
} slt_scan;

/* For each response: the log likelihood of no parent, and then for degrees 1 and 2
 * the log of the sum of eta(S) e(S) over the sets of at most one parent. */
enum { SCAN_EMPTY, SCAN_LINEAR, SCAN_CURVED, N_SCAN_RESULTS };

/* The vectors of scratch that a scan needs, whatever their width. */
static inline size_t slt_scan_vectors(const slt_scan *scan) {
  const size_t padded = scan->n_responses + 8;
  return scan->course.n_rows * (scan->n_slots + 2) + 6 * padded;
}

/* `responses` has room for n_rows * (n_responses + 8) doubles; result is [result][response]. */
typedef void slt_scanner(const slt_scan *scan, const slt_step *step, double log_determinant,
                         void *scratch, double *responses, double *result);

#endif
