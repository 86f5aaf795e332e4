/* The entries for learned strengths: least squares, the mixture, and medians. */
#include "glue.h"

#include "../core/mixture.h"
#include "../core/platform.h"
#include "../core/spread.h"
#include "../core/squares.h"

#include <limits.h>

/* Items that do not depend on each other, nor on the thread that takes them. */
typedef struct {
  void (*solve)(const void *job, size_t item, double *scratch);
  const void *job;
  size_t n_items, scratch;
  double cost; /* roughly the operations of one */
} batch;

/* Works in rounds, between which R may interrupt and `progress` of `list` hears the share done. */
static void run_batch(const batch *work, SEXP list) {
  const int threads = slt_usable_threads(slt_integer(list, "threads", 1, INT_MAX));
  const size_t stride = work->scratch + 16;
  const size_t round = (size_t)threads * (1 + (size_t)(1e8 / (work->cost + 1)));
  double *scratch = (void *)R_alloc(stride * (size_t)threads, sizeof(double));
  SEXP progress = slt_field(list, "progress");
  for (size_t first = 0; first < work->n_items; first += round) {
    const size_t n = work->n_items - first < round ? work->n_items - first : round;
    const size_t parts = (double)n * work->cost > 1e6 ? (size_t)threads : 1;
#ifdef _OPENMP
#pragma omp parallel for num_threads((int)parts) if (parts > 1)
#endif
    for (size_t part = 0; part < parts; part++) {
      for (size_t i = n * part / parts; i < n * (part + 1) / parts; i++) {
        work->solve(work->job, first + i, scratch + part * stride);
      }
    }
    R_CheckUserInterrupt();
    if (Rf_isFunction(progress)) {
      SEXP share = PROTECT(Rf_ScalarReal((double)(first + n) / (double)work->n_items));
      SEXP call = PROTECT(Rf_lang2(progress, share));
      Rf_eval(call, R_BaseEnv);
      UNPROTECT(2);
    }
  }
}

static const double *optional_doubles(SEXP list, const char *name, size_t n) {
  return Rf_isNull(slt_field(list, name)) ? NULL : slt_doubles(list, name, n);
}

/* Sets element i of a list to a matrix, which the core fills. */
static double *new_matrix(SEXP list, R_xlen_t i, size_t n_rows, size_t n_columns) {
  slt_require(n_rows < INT_MAX && n_columns < INT_MAX, "size");
  return REAL(SET_VECTOR_ELT(list, i, Rf_allocMatrix(REALSXP, (int)n_rows, (int)n_columns)));
}

static void solve_squares(const void *job, size_t item, double *scratch) {
  slt_squares_solve(job, item, scratch);
}

/* The same if the flag `name` of `list` asks for it, and otherwise NULL. */
static double *wanted_matrix(SEXP list, const char *name, SEXP result, R_xlen_t i, size_t n_rows,
                             size_t n_columns) {
  return slt_integer(list, name, 0, 1) ? new_matrix(result, i, n_rows, n_columns) : NULL;
}

/* The fields of `list` are those of slt_squares, with a flag for each result that may be NULL. */
SEXP slt_least_squares(SEXP list) {
  slt_squares job = {.n_rows = slt_length(list, "slot"), .n_columns = slt_length(list, "ridge")};
  const size_t n = job.n_rows;
  slt_require(n > 0 && job.n_columns < SHRT_MAX, "x");
  const size_t n_responses = slt_length(list, "y") / n;
  job.n_base = (size_t)slt_integer(list, "n_base", 0, (int)job.n_columns);
  job.n_slots = (size_t)slt_integer(list, "n_slots", 0, INT_MAX);
  job.x = slt_doubles(list, "x", n * job.n_columns);
  job.ridge = slt_doubles(list, "ridge", job.n_columns);
  job.slot = slt_integers(list, "slot", n, -1, (int)job.n_slots - 1);
  job.amount = slt_doubles(list, "amount", n);
  job.series = slt_integers(list, "series", n, 0, INT_MAX);
  job.y = slt_doubles(list, "y", n * n_responses);
  job.weight = optional_doubles(list, "weight", n * n_responses);
  job.ratio = optional_doubles(list, "ratio", n_responses);
  job.limit = optional_doubles(list, "limit", n_responses);
  const char *names[] = {"estimate", "inflation", "squares", "df",   "shared", "spread",
                         "residual", "scaled",    "trust",   "gram", "cross",  ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  R_xlen_t i = 0;
  job.estimate = new_matrix(result, i++, job.n_columns + job.n_slots, n_responses);
  job.inflation = new_matrix(result, i++, job.n_columns + job.n_slots, n_responses);
  job.squares = slt_new_doubles(result, i++, (double)n_responses);
  job.df = slt_new_doubles(result, i++, (double)n_responses);
  job.shared = slt_new_doubles(result, i++, (double)n_responses);
  job.spread = new_matrix(result, i++, SLT_N_SPREAD, n_responses);
  job.residual = wanted_matrix(list, "residual", result, i++, n, n_responses);
  job.scaled = wanted_matrix(list, "scaled", result, i++, n, n_responses);
  job.trust = wanted_matrix(list, "trust", result, i++, n, n_responses);
  const size_t k = job.n_columns - job.n_base;
  job.gram = wanted_matrix(list, "gram", result, i++, k * k, n_responses);
  job.cross = wanted_matrix(list, "gram", result, i, k, n_responses);
  const double width = (double)job.n_columns + 4;
  const batch work = {solve_squares, &job, n_responses, slt_squares_scratch(&job),
                      width * width * (width + (double)n)};
  run_batch(&work, list);
  UNPROTECT(1);
  return result;
}

static void solve_mixture(const void *job, size_t item, double *scratch) {
  slt_mixture_solve(job, item, scratch);
}

/* The fields of `list` are those of slt_mixture, and `likelihood` says whether that is wanted. */
SEXP slt_mix_strengths(SEXP list) {
  slt_mixture job = {.n_strengths = slt_length(list, "unit"),
                     .n_nodes = slt_length(list, "parent"),
                     .n_drifts = slt_length(list, "drift") / SLT_N_STEPS,
                     .n_roots = slt_length(list, "root")};
  const size_t n = job.n_strengths;
  const size_t n_components = job.n_drifts * job.n_roots;
  slt_require(n > 0 && n_components > 1 && job.n_nodes > 0, "unit");
  const size_t n_contexts = slt_length(list, "value") / n;
  slt_require(job.n_nodes < INT_MAX && n_contexts < INT_MAX, "parent");
  job.parent = slt_integers(list, "parent", job.n_nodes, -1, INT_MAX);
  for (size_t v = 1; v < job.n_nodes; v++) {
    slt_require(job.parent[v] >= 0 && job.parent[v] < (int)v, "parent");
  }
  job.context = slt_integers(list, "context", job.n_nodes, -1, (int)n_contexts - 1);
  job.kind = slt_integers(list, "kind", job.n_nodes, SLT_INNER, SLT_LEAF);
  job.value = slt_doubles(list, "value", n * n_contexts);
  job.error = slt_doubles(list, "error", n * n_contexts);
  job.common = optional_doubles(list, "common", n);
  job.unit = slt_doubles(list, "unit", n);
  job.df = slt_doubles(list, "df", n);
  job.drift = slt_doubles(list, "drift", job.n_drifts * SLT_N_STEPS);
  job.root = slt_doubles(list, "root", job.n_roots);
  job.weight = slt_doubles(list, "weight", n_components);
  job.slight = slt_double(list, "slight", 0, 1);
  const char *names[] = {"likelihood", "log_factor", "mean", "variance", "steps", "lone", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  R_xlen_t i = 0;
  if (slt_integer(list, "likelihood", 0, 1)) {
    job.likelihood = new_matrix(result, i, n_components, n);
  } else {
    job.log_factor = slt_new_doubles(result, ++i, (double)n);
    job.mean = new_matrix(result, ++i, n, job.n_nodes);
    job.variance = new_matrix(result, ++i, n, job.n_nodes);
    job.steps = new_matrix(result, ++i, n, SLT_N_STEPS + 1);
    job.lone = slt_new_doubles(result, ++i, (double)n);
  }
  const batch work = {solve_mixture, &job, n, slt_mixture_scratch(&job),
                      30 * (double)(n_components + job.n_drifts * job.n_nodes)};
  run_batch(&work, list);
  UNPROTECT(1);
  return result;
}

/* The fields of `list` are the arguments of slt_mixture_expect(). */
SEXP slt_count_components(SEXP list) {
  const size_t n = slt_length(list, "worth");
  const size_t n_components = slt_length(list, "weight");
  SEXP count = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)n_components));
  slt_mixture_expect(slt_doubles(list, "likelihood", n * n_components),
                     slt_doubles(list, "worth", n), slt_doubles(list, "weight", n_components), n,
                     n_components, REAL(count));
  UNPROTECT(1);
  return count;
}

/* For each column of a matrix, its median, or with `spread` what slt_spread() gives. */
SEXP slt_measure_columns(SEXP x, SEXP spread) {
  slt_require(TYPEOF(x) == REALSXP && Rf_isMatrix(x), "x");
  const size_t n = (size_t)Rf_nrows(x);
  const size_t n_columns = (size_t)Rf_ncols(x);
  const bool wide = Rf_asLogical(spread) == TRUE;
  double *scratch = (void *)R_alloc(n + 1, sizeof(double));
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, wide ? SLT_N_SPREAD : 1, (int)n_columns));
  for (size_t j = 0; j < n_columns; j++) {
    if (wide) {
      slt_spread(REAL(x) + j * n, n, scratch, REAL(result) + j * SLT_N_SPREAD);
    } else {
      REAL(result)[j] = slt_median(REAL(x) + j * n, n, scratch);
    }
  }
  UNPROTECT(1);
  return result;
}
