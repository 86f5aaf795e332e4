/* Entries for the kinetic model: its filter, and the scan of its settings. */
#include "glue.h"

#include "../core/platform.h"

#include <float.h>
#include <limits.h>
#include <stdint.h>

enum { N_SETTINGS = 5, STEP_SIZE = sizeof(slt_step) / sizeof(double) };

static slt_course unpack_course(SEXP list) {
  const size_t n = slt_length(list, "time");
  slt_require(n > 0 && n < INT_MAX, "time");
  return (slt_course){n, slt_doubles(list, "time", n), slt_doubles(list, "clock", n),
                      slt_integers(list, "observed", n, 0, 1),
                      slt_integers(list, "counted", n, 0, 1)};
}

static slt_kinetics unpack_kinetics(const double *x) {
  slt_require(x[0] > 0 && x[1] >= 0 && x[1] <= 1 && x[2] >= 0 && x[3] >= 0, "settings");
  return (slt_kinetics){x[0], x[1], x[2], x[3], x[4]};
}

/* What is new in each row of a column, given the rows before it. */
static void innovate(const slt_course *course, const slt_step *step, const double *x,
                     double *news) {
  double state[SLT_N_STATES] = {0};
  for (size_t i = 0; i < course->n_rows; i++) {
    if (course->time[i] == 0) {
      state[1] = state[2] = 0;
    }
    state[0] *= step[i].decay;
    news[i] = x[i] - state[0] - (step[i].push * state[1] + step[i].start * state[2]);
    for (int k = 0; k < SLT_N_STATES; k++) {
      state[k] += step[i].gain[k] * news[i];
    }
  }
}

/* The filter's `steps`; the `levels` of some columns, of which the first `n_followed` are
 * followed; and the `news` in those. Times the steps' scale, the news are the whitened levels. */
SEXP slt_filter_columns(SEXP course_list, SEXP setting, SEXP columns, SEXP n_followed) {
  const slt_course course = unpack_course(course_list);
  const size_t n = course.n_rows;
  slt_require(TYPEOF(setting) == REALSXP && XLENGTH(setting) == N_SETTINGS, "settings");
  slt_require(TYPEOF(columns) == REALSXP && Rf_isMatrix(columns) && Rf_nrows(columns) == (int)n,
              "columns");
  const slt_kinetics kinetics = unpack_kinetics(REAL(setting));
  const int p = Rf_ncols(columns);
  const int followed = Rf_asInteger(n_followed);
  const char *names[] = {"steps", "levels", "news", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  slt_step *step =
      (void *)REAL(SET_VECTOR_ELT(result, 0, Rf_allocMatrix(REALSXP, STEP_SIZE, (int)n)));
  double *level = REAL(SET_VECTOR_ELT(result, 1, Rf_allocMatrix(REALSXP, (int)n, p)));
  double *news = REAL(SET_VECTOR_ELT(result, 2, Rf_allocMatrix(REALSXP, (int)n, p)));
  slt_filter_steps(&course, &kinetics, step);
  const double *x = REAL(columns);
  for (int j = 0; j < p; j++, x += n, level += n, news += n) {
    for (size_t i = 0; i < n; i++) {
      const bool follows = j < followed && i > 0 && course.time[i] != 0;
      level[i] = follows ? x[i - 1] + step[i].decay * (level[i - 1] - x[i - 1]) : x[i];
    }
    innovate(&course, step, level, news);
  }
  UNPROTECT(1);
  return result;
}

static slt_scan unpack_scan(SEXP list) {
  slt_scan scan = {.course = unpack_course(list)};
  const size_t n = scan.course.n_rows;
  const size_t n_columns = slt_length(list, "x") / n;
  scan.n_parents = (size_t)slt_integer(list, "n_parents", 1, INT_MAX);
  scan.n_responses = slt_length(list, "itself");
  scan.n_slots = slt_length(list, "slot") / scan.n_parents;
  slt_require(n_columns < INT_MAX && scan.n_slots < 1000, "slot");
  scan.n_linear = (size_t)slt_integer(list, "n_linear", 0, (int)scan.n_slots);
  scan.n_base = (size_t)slt_integer(list, "n_base", 0, (int)scan.n_linear);
  scan.x = slt_doubles(list, "x", n * n_columns);
  scan.slot = slt_integers(list, "slot", scan.n_slots * scan.n_parents, -1, (int)n_columns - 1);
  scan.y = slt_doubles(list, "y", n * scan.n_responses);
  scan.itself = slt_integers(list, "itself", scan.n_responses, -1, INT_MAX);
  scan.g = slt_double(list, "g", 0, DBL_MAX);
  return scan;
}

/* An array of responses by the results of kinetic.h by the settings, which are columns. */
SEXP slt_scan_settings(SEXP scan_list, SEXP settings, SEXP build_index) {
  const slt_scan scan = unpack_scan(scan_list);
  const slt_build *build = slt_chosen_build(build_index);
  slt_require(TYPEOF(settings) == REALSXP && XLENGTH(settings) % N_SETTINGS == 0, "settings");
  const size_t n_settings = (size_t)XLENGTH(settings) / N_SETTINGS;
  const size_t n = scan.course.n_rows;
  const size_t size = N_SCAN_RESULTS * scan.n_responses;
  slt_step *step = (void *)R_alloc(n, sizeof(slt_step));
  double *responses = (void *)R_alloc(n * (scan.n_responses + 8), sizeof(double));
  char *scratch = R_alloc(slt_scan_vectors(&scan) + 1, SLT_ALIGNMENT);
  scratch += (SLT_ALIGNMENT - (uintptr_t)scratch % SLT_ALIGNMENT) % SLT_ALIGNMENT;
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)(size * n_settings)));
  for (size_t i = 0; i < n_settings; i++) {
    R_CheckUserInterrupt();
    const slt_kinetics kinetics = unpack_kinetics(REAL(settings) + i * N_SETTINGS);
    const double log_determinant = slt_filter_steps(&scan.course, &kinetics, step);
    const unsigned mode = slt_flush_subnormals();
    build->scan(&scan, step, log_determinant, scratch, responses, REAL(result) + i * size);
    slt_restore_subnormals(mode);
  }
  UNPROTECT(1);
  return result;
}
