#define USE_FC_LEN_T
#include "gaussian.h"

#include "rows.h"

#include <R_ext/BLAS.h>
#include <R_ext/Lapack.h>
#include <math.h>

static size_t square(const slt_gaussian *tree) { return (size_t)tree->k * (size_t)tree->k; }

size_t slt_gaussian_scratch(const slt_gaussian *tree) {
  return (tree->n_nodes + 2) * (square(tree) + (size_t)tree->k);
}

/* Inverts a symmetric matrix in place. */
static bool invert(int k, double *a) {
  int status = 0;
  F77_CALL(dpotrf)("U", &k, a, &k, &status FCONE);
  if (status == 0) {
    F77_CALL(dpotri)("U", &k, a, &k, &status FCONE);
  }
  for (size_t j = 0; j < (size_t)k; j++) {
    for (size_t i = 0; i < j; i++) {
      a[i * (size_t)k + j] = a[j * (size_t)k + i];
    }
  }
  return status == 0;
}

/* c += a b, or a b' if b is `transposed`. */
static void add_product(size_t k, const double *a, const double *b, bool transposed, double *c) {
  for (size_t j = 0; j < k; j++) {
    for (size_t l = 0; l < k; l++) {
      slt_add_scaled(c + j * k, a + l * k, transposed ? b[l * k + j] : b[j * k + l], k);
    }
  }
}

/* c = a b */
static void multiply(size_t k, const double *a, const double *b, double *c) {
  for (size_t i = 0; i < k * k; i++) {
    c[i] = 0;
  }
  add_product(k, a, b, false, c);
}

/* y = op(a) x + keep y */
static void apply(int k, const char *op, const double *a, const double *x, double keep, double *y) {
  const double one = 1;
  const int stride = 1;
  F77_CALL(dgemv)(op, &k, &k, &one, a, &k, x, &stride, &keep, y, &stride FCONE);
}

/* Given its parent's b, a node is normal with the covariance A = s (I + s J s)^-1 s, s being
 * the steps' standard deviations, and the mean A h + G b, where G = I - A J. This writes
 * A and A h as the node's results, replaces J by G, and sends J G and G'h to the parent. */
static bool send_up(const slt_gaussian *tree, size_t v, double *precisions, double *weights,
                    double *work) {
  const size_t k = (size_t)tree->k;
  const size_t n = square(tree);
  double *precision = precisions + v * n;
  double *a = tree->covariance + v * n;
  double *s = work + n;
  for (size_t i = 0; i < k; i++) {
    s[i] = sqrt(tree->step[v * k + i]);
  }
  for (size_t j = 0; j < k; j++) {
    for (size_t i = 0; i < k; i++) {
      a[j * k + i] = s[j] * precision[j * k + i] * s[i] + (i == j);
    }
  }
  if (!invert(tree->k, a)) {
    return false;
  }
  for (size_t j = 0; j < k; j++) {
    for (size_t i = 0; i < k; i++) {
      a[j * k + i] *= s[j] * s[i];
    }
  }
  apply(tree->k, "N", a, weights + v * k, 0, tree->mean + v * k);
  if (tree->parent[v] >= 0) {
    const size_t above = (size_t)tree->parent[v];
    multiply(k, a, precision, work);
    for (size_t j = 0; j < k; j++) {
      for (size_t i = 0; i < k; i++) {
        work[j * k + i] = (i == j) - work[j * k + i];
      }
    }
    add_product(k, precision, work, false, precisions + above * n);
    apply(tree->k, "T", work, weights + v * k, 1, weights + above * k);
    for (size_t i = 0; i < n; i++) {
      precision[i] = work[i];
    }
  }
  return true;
}

/* Takes a context's own data off its posterior, and compares each strength's two marginals. */
static void measure_own(const slt_gaussian *tree, size_t v, double *work) {
  const size_t k = (size_t)tree->k;
  const size_t n = square(tree);
  const size_t context = (size_t)tree->context[v];
  const double *covariance = tree->covariance + v * n;
  double *weighted = work + n;
  double *mean = weighted + k;
  for (size_t i = 0; i < n; i++) {
    work[i] = covariance[i];
  }
  if (!invert(tree->k, work)) {
    return;
  }
  for (size_t i = 0; i < k; i++) {
    weighted[i] = tree->weighted[context * k + i];
  }
  apply(tree->k, "N", work, tree->mean + v * k, -1, weighted);
  for (size_t i = 0; i < n; i++) {
    work[i] -= tree->precision[context * n + i];
  }
  if (!invert(tree->k, work)) {
    return;
  }
  apply(tree->k, "N", work, weighted, 0, mean);
  for (size_t i = 0; i < k; i++) {
    const double with = 1 / covariance[i * (k + 1)];
    const double without = 1 / work[i * (k + 1)];
    if (with - without > 1e-7 * with) {
      tree->own_precision[context * k + i] = with - without;
      tree->own_weighted[context * k + i] = with * tree->mean[v * k + i] - without * mean[i];
    }
  }
}

bool slt_gaussian_solve(const slt_gaussian *tree, double *scratch) {
  const size_t k = (size_t)tree->k;
  const size_t n = square(tree);
  double *precisions = scratch;
  double *weights = precisions + tree->n_nodes * n;
  double *work = weights + tree->n_nodes * k;
  for (size_t v = 0; v < tree->n_nodes; v++) {
    const bool has_data = tree->context[v] >= 0;
    for (size_t i = 0; i < n; i++) {
      precisions[v * n + i] = has_data ? tree->precision[(size_t)tree->context[v] * n + i] : 0;
    }
    for (size_t i = 0; i < k; i++) {
      weights[v * k + i] = has_data ? tree->weighted[(size_t)tree->context[v] * k + i] : 0;
    }
  }
  for (size_t v = tree->n_nodes; v-- > 0;) {
    if (!send_up(tree, v, precisions, weights, work)) {
      return false;
    }
  }
  for (size_t v = 0; v < tree->n_nodes; v++) {
    if (tree->parent[v] >= 0) {
      const size_t above = (size_t)tree->parent[v];
      const double *g = precisions + v * n;
      apply(tree->k, "N", g, tree->mean + above * k, 1, tree->mean + v * k);
      multiply(k, g, tree->covariance + above * n, work);
      add_product(k, work, g, true, tree->covariance + v * n);
    }
    if (tree->own_precision && tree->context[v] >= 0) {
      measure_own(tree, v, work);
    }
  }
  return true;
}
