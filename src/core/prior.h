/* The factors of the structure prior that depend on the size of a set. */
#ifndef SLT_PRIOR_H
#define SLT_PRIOR_H

#include "job.h"

/* p(B | A) = outer[|A|] inner[|B|] (sum of shared[|C|] over C in both A and B),
 * or, without gain, outer[|A|] inner[|B|] for B in A. All are logarithms, and
 * the largest inner is 0. */
typedef struct {
  double inner[SLT_MAX_DEPTH + 1];
  double shared[SLT_MAX_DEPTH + 1];
  double outer[SLT_MAX_DEPTH + 1];
} slt_branch;

/* For TASK_MAP, `shared` is that of a maximum over C instead of a sum. */
void slt_branch_factors(const slt_job *job, const slt_node *node, int n_candidates, int depth,
                        slt_branch *branch);

/* p(S) = exp(by_size[|S|] + sum of (w_j - shift)) at a root. Returns the shift,
 * the largest w_j. O(depth) a candidate. */
double slt_root_factors(const slt_job *job, size_t problem, int depth, double *by_size);

#endif
