/* The entry for strengths on the tree. */
#include "glue.h"

#include "../core/gaussian.h"

#include <limits.h>

enum { MEAN, COVARIANCE, OWN_PRECISION, OWN_WEIGHTED, MOST_STRENGTHS = 10000 };

/* The fields of `list` are those of slt_gaussian. The result is NULL where rounding has won. */
SEXP slt_share_strengths(SEXP list) {
  slt_gaussian tree = {.k = slt_integer(list, "k", 1, MOST_STRENGTHS),
                       .n_nodes = slt_length(list, "parent")};
  const size_t k = (size_t)tree.k;
  const size_t n_contexts = slt_length(list, "weighted") / k;
  slt_require(tree.n_nodes < INT_MAX && n_contexts < INT_MAX, "parent");
  tree.parent = slt_integers(list, "parent", tree.n_nodes, -1, INT_MAX);
  for (size_t v = 0; v < tree.n_nodes; v++) {
    slt_require(tree.parent[v] < (int)v, "parent");
  }
  tree.context = slt_integers(list, "context", tree.n_nodes, -1, (int)n_contexts - 1);
  tree.precision = slt_doubles(list, "precision", n_contexts * k * k);
  tree.weighted = slt_doubles(list, "weighted", n_contexts * k);
  tree.step = slt_doubles(list, "step", tree.n_nodes * k);
  const char *names[] = {"mean", "covariance", "own_precision", "own_weighted", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  tree.mean = slt_new_doubles(result, MEAN, (double)(tree.n_nodes * k));
  tree.covariance = slt_new_doubles(result, COVARIANCE, (double)tree.n_nodes * (double)(k * k));
  if (slt_integer(list, "own", 0, 1)) {
    tree.own_precision = slt_new_doubles(result, OWN_PRECISION, (double)(n_contexts * k));
    tree.own_weighted = slt_new_doubles(result, OWN_WEIGHTED, (double)(n_contexts * k));
  }
  double *scratch = (void *)R_alloc(slt_gaussian_scratch(&tree), sizeof(double));
  const bool solved = slt_gaussian_solve(&tree, scratch);
  UNPROTECT(1);
  return solved ? result : R_NilValue;
}
