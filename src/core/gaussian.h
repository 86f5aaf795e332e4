/* Gaussian belief propagation for the strengths of one response. A node's k strengths
 * are its parent's plus an independent normal step, and a root's parent is 0. The data
 * of a context weigh them by exp(h'b - b'Jb / 2). O(k^3) a node. It calls LAPACK, and so
 * must run on the main thread. */
#ifndef SLT_GAUSSIAN_H
#define SLT_GAUSSIAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  int k;
  size_t n_nodes;
  const int *parent;       /* [node] an earlier node, or -1 */
  const int *context;      /* [node] or -1 */
  const double *precision; /* [context][k][k] J */
  const double *weighted;  /* [context][k] h */
  const double *step;      /* [node][k] the variances of the step into it, perhaps 0 */
  double *mean;            /* [node][k] */
  double *covariance;      /* [node][k][k] */
  /* What a context's data add to the belief in each single strength, beyond what all
   * other contexts say: a precision, and a mean times that. NULL if not wanted. */
  double *own_precision, *own_weighted; /* [context][k] */
} slt_gaussian;

/* The doubles of scratch that slt_gaussian_solve() needs. */
size_t slt_gaussian_scratch(const slt_gaussian *tree);

/* False if a matrix that must be positive definite is not. */
bool slt_gaussian_solve(const slt_gaussian *tree, double *scratch);

#endif
