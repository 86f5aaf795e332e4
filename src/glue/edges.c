/* Lists drawn parent sets as edges. There can be many millions of them. */
#include "glue.h"

enum { DRAW, NODE, FROM, TO, N_COLUMNS };

typedef struct {
  const int *members, *regulators, *responses, *nodes;
  size_t depth, n_problems, n_nodes, n_draws, n_regulators, n_wanted;
} draws;

/* Counts the edges, and writes them if there are columns. */
static R_xlen_t walk_edges(const draws *d, int **column) {
  R_xlen_t n = 0;
  for (size_t i = 0; i < d->n_draws * d->n_wanted; i++) {
    const size_t draw = i / d->n_wanted;
    const int node = d->nodes[i % d->n_wanted];
    slt_require(node >= 1 && (size_t)node <= d->n_nodes, "nodes");
    const int *set = d->members + (draw * d->n_nodes + (size_t)node - 1) * d->n_problems * d->depth;
    for (size_t problem = 0; problem < d->n_problems; problem++, set += d->depth) {
      for (size_t t = 0; t < d->depth && set[t] > 0 && (size_t)set[t] <= d->n_regulators;
           t++, n++) {
        if (column) {
          column[DRAW][n] = (int)draw + 1;
          column[NODE][n] = node;
          column[FROM][n] = d->regulators[set[t] - 1];
          column[TO][n] = d->responses[problem];
        }
      }
    }
  }
  return n;
}

static const int *integers(SEXP x) {
  slt_require(TYPEOF(x) == INTSXP, "integers");
  return INTEGER(x);
}

/* `shape` is that of `members`: depth, problems, nodes, draws. */
SEXP slt_list_edges(SEXP members, SEXP shape, SEXP regulators, SEXP responses, SEXP nodes) {
  const int *size = integers(shape);
  slt_require(XLENGTH(shape) == 4 && size[0] > 0 && size[1] > 0 && size[2] > 0 && size[3] > 0,
              "shape");
  const draws d = {integers(members),        integers(regulators), integers(responses),
                   integers(nodes),          (size_t)size[0],      (size_t)size[1],
                   (size_t)size[2],          (size_t)size[3],      (size_t)Rf_xlength(regulators),
                   (size_t)Rf_xlength(nodes)};
  slt_require((double)XLENGTH(members) == (double)size[0] * size[1] * size[2] * size[3] &&
                  XLENGTH(responses) == size[1],
              "shape");
  const R_xlen_t n = walk_edges(&d, NULL);
  const char *names[] = {"draw", "node", "from", "to", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int *column[N_COLUMNS];
  for (int j = 0; j < N_COLUMNS; j++) {
    column[j] = INTEGER(SET_VECTOR_ELT(result, j, Rf_allocVector(INTSXP, n)));
  }
  walk_edges(&d, column);
  UNPROTECT(1);
  return result;
}
