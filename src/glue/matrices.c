/* Entries on whole matrices. They run on the main thread, as the BLAS must. */
#include "glue.h"

#include "../core/columns.h"

#include <R_ext/BLAS.h>
#include <math.h>
#include <string.h>

enum { STRETCH = SLT_PRODUCT_ROWS, TILE = 96 };

static void require_matrix(SEXP x) {
  slt_require(TYPEOF(x) == REALSXP && Rf_isMatrix(x), "matrix");
}

SEXP slt_standardise_columns(SEXP raw, SEXP row_class) {
  require_matrix(raw);
  const int n = Rf_nrows(raw);
  const int p = Rf_ncols(raw);
  slt_require(TYPEOF(row_class) == LGLSXP && XLENGTH(row_class) == n, "first");
  const int *classes = LOGICAL(row_class);
  for (int i = 0; i < n; i++) {
    slt_require(classes[i] >= 0 && classes[i] < SLT_N_CLASSES, "first");
  }
  const char *names[] = {"unit", "centre", "norm", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *unit = REAL(SET_VECTOR_ELT(result, 0, Rf_allocMatrix(REALSXP, n, p)));
  double *centre = REAL(SET_VECTOR_ELT(result, 1, Rf_allocMatrix(REALSXP, SLT_N_CLASSES, p)));
  double *norm = slt_new_doubles(result, 2, p);
  for (size_t j = 0; j < (size_t)p; j++) {
    const size_t at = j * (size_t)n;
    norm[j] =
        slt_standardise(REAL(raw) + at, classes, (size_t)n, unit + at, centre + j * SLT_N_CLASSES);
  }
  UNPROTECT(1);
  return result;
}

/* x'y, or the upper triangle of x'x if y is NULL, over some of their n rows. */
static void multiply_rows(const slt_build *build, const double *x, const double *y, int n, int p,
                          int q, int first, int count, double *product) {
  const double one = 1;
  const double zero = 0;
  if (build->multiply) {
    const slt_product task = {
        x + first, y ? y + first : NULL, (size_t)n, (size_t)count, (size_t)p, (size_t)q, product};
    build->multiply(&task);
  } else if (y) {
    F77_CALL(dgemm)
    ("T", "N", &p, &q, &count, &one, x + first, &n, y + first, &n, &zero, product, &p FCONE FCONE);
  } else {
    F77_CALL(dsyrk)("U", "T", &p, &count, &one, x + first, &n, &zero, product, &p FCONE FCONE);
  }
}

/* Several short stretches of rows are summed, and those are added without further rounding. The
 * result is the first third of `work`. */
static void multiply(const slt_build *build, const double *x, const double *y, int n, int p, int q,
                     double *work) {
  const size_t size = (size_t)p * (size_t)q;
  double *part = work + size;
  memset(work, 0, 3 * size * sizeof(double));
  multiply_rows(build, x, y, n, p, q, 0, STRETCH, work);
  for (int left = n - STRETCH; left > 0; left -= STRETCH) {
    R_CheckUserInterrupt();
    multiply_rows(build, x, y, n, p, q, n - left, left < STRETCH ? left : STRETCH, part);
    for (size_t i = 0; i < size; i++) {
      slt_add_exactly(work + i, part + size + i, part[i]);
    }
  }
}

static int tile_width(int left) { return left < TILE ? left : TILE; }

/* The same, a tile at a time so that the sums stay in the cache. Of X'X, the upper triangle. */
static void multiply_tiles(const slt_build *build, const double *x, const double *y, int n, int p,
                           int q, double *product) {
  if (n <= STRETCH) {
    multiply_rows(build, x, y, n, p, q, 0, n, product);
    return;
  }
  double *work =
      (double *)R_alloc(3 * (size_t)tile_width(p) * (size_t)tile_width(q), sizeof(double));
  for (int j = 0; j < q; j += tile_width(q - j)) {
    for (int i = 0; i < (y ? p : j + 1); i += tile_width(p - i)) {
      const int rows = tile_width(p - i);
      const int columns = tile_width(q - j);
      const double *right = y || i < j ? (y ? y : x) + (size_t)j * (size_t)n : NULL;
      multiply(build, x + (size_t)i * (size_t)n, right, n, rows, columns, work);
      for (size_t k = 0; k < (size_t)columns; k++) {
        memcpy(product + ((size_t)j + k) * (size_t)p + (size_t)i, work + k * (size_t)rows,
               (size_t)rows * sizeof(double));
      }
    }
  }
}

/* X'Y, or X'X if y is NULL. */
SEXP slt_cross_product(SEXP x, SEXP y, SEXP build_index) {
  const slt_build *build = slt_chosen_build(build_index);
  const bool square = Rf_isNull(y);
  require_matrix(x);
  require_matrix(square ? x : y);
  const int n = Rf_nrows(x);
  const int p = Rf_ncols(x);
  const int q = square ? p : Rf_ncols(y);
  slt_require(square || Rf_nrows(y) == n, "rows");
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, p, q));
  double *product = REAL(result);
  const R_xlen_t size = XLENGTH(result);
  for (R_xlen_t i = 0; i < size; i++) {
    product[i] = 0;
  }
  if (n > 0 && size > 0) {
    multiply_tiles(build, REAL(x), square ? NULL : REAL(y), n, p, q, product);
  }
  for (size_t j = 0; square && j < (size_t)p; j++) {
    for (size_t i = 0; i < j; i++) {
      product[i * (size_t)p + j] = product[j * (size_t)p + i];
    }
  }
  UNPROTECT(1);
  return result;
}

/* The sum over columns of log(sum(exp(a + b))). */
SEXP slt_log_inner_product(SEXP a, SEXP b) {
  require_matrix(a);
  slt_require(TYPEOF(b) == REALSXP && XLENGTH(b) == XLENGTH(a), "matrix");
  const size_t n = (size_t)Rf_nrows(a);
  const double negligible = -37 - log((double)n); /* all such terms are lost in rounding */
  double total = 0;
  for (size_t j = 0; j < (size_t)Rf_ncols(a); j++) {
    const double *x = REAL(a) + j * n;
    const double *y = REAL(b) + j * n;
    double largest = R_NegInf;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
      largest = x[i] + y[i] > largest ? x[i] + y[i] : largest;
    }
    for (size_t i = 0; i < n; i++) {
      const double term = x[i] + y[i] - largest;
      sum += term > negligible ? exp(term) : 0;
    }
    total += largest + log(sum);
  }
  return Rf_ScalarReal(total);
}
