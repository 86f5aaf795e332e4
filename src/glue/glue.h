/* The only layer that sees R. R code has checked the user's input already; the
 * checks here make sure that nothing at all can send the core out of bounds. */
#ifndef SLT_GLUE_H
#define SLT_GLUE_H

#define USE_FC_LEN_T
#define STRICT_R_HEADERS
#define R_NO_REMAP
#include <R.h>
#include <Rinternals.h>

#include "../core/schedule.h"

/* Inline, so that static analysis sees that nothing runs after a failure. */
static inline void slt_require(bool condition, const char *what) {
  if (!condition) {
    Rf_error("`%s` is not valid.", what);
  }
}

/* fields.c: elements of a named list. Each raises an R error on a mismatch. */
SEXP slt_field(SEXP list, const char *name); /* R_NilValue if absent */
size_t slt_length(SEXP list, const char *name);
const int *slt_integers(SEXP list, const char *name, size_t n, int low, int high);
const double *slt_doubles(SEXP list, const char *name, size_t n);
int slt_integer(SEXP list, const char *name, int low, int high);
double slt_double(SEXP list, const char *name, double low, double high);

/* Sets element i of a list to n zeros. */
double *slt_new_doubles(SEXP list, R_xlen_t i, double n);

/* unpack.c */
void slt_unpack_job(SEXP list, slt_job *job);
slt_settings slt_unpack_settings(SEXP list);
const slt_build *slt_chosen_build(SEXP index); /* the widest for -1 */

/* The .Call entries. */
SEXP slt_run_job(SEXP job_list, SEXP settings, SEXP progress);
SEXP slt_list_builds(void);
SEXP slt_list_edges(SEXP members, SEXP shape, SEXP regulators, SEXP responses, SEXP nodes);
SEXP slt_standardise_columns(SEXP raw, SEXP row_class);
SEXP slt_cross_product(SEXP x, SEXP y, SEXP build_index);
SEXP slt_filter_columns(SEXP course_list, SEXP setting, SEXP columns, SEXP n_followed);
SEXP slt_scan_settings(SEXP scan_list, SEXP settings, SEXP build_index);
SEXP slt_read_body(SEXP bytes, SEXP separator, SEXP n_columns);
SEXP slt_share_strengths(SEXP list);
SEXP slt_least_squares(SEXP list);
SEXP slt_mix_strengths(SEXP list);
SEXP slt_count_components(SEXP list);
SEXP slt_measure_columns(SEXP x, SEXP spread);
SEXP slt_log_inner_product(SEXP a, SEXP b);

#endif
