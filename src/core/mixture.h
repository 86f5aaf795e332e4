/* The posterior of single strengths under a mixture of Gaussian trees, by scalar messages.
 *
 * A component of the prior is a `drift` and a variance at the root. A drift has the variance of a
 * step into an inner node, of one into a leaf, and of a further step for one context that stands
 * alone. Of the contexts that might, only the most outlying is tried. The first drift and the first
 * root are 0, so the first component says that the strength is 0 everywhere.
 *
 * The contexts' errors may have a part in common, as when they come from the same dishes. It is a
 * further step above the root, and is taken out of the results.
 *
 * A root without data is given as its children show it, under a flat prior. Its own prior, which
 * is mostly narrow, would draw it towards 0 and away from the mean of a few groups.
 *
 * All variances of a strength, the prior's too, share a scale that is known to `df` degrees of
 * freedom and is integrated out. Strengths are independent, and may run on any thread. */
#ifndef SLT_MIXTURE_H
#define SLT_MIXTURE_H

#include <stddef.h>

enum { SLT_INNER, SLT_LEAF, SLT_LONE, SLT_N_STEPS };

typedef struct {
  size_t n_strengths, n_nodes, n_drifts, n_roots;
  const int *parent;    /* [node] an earlier node; -1 for the first alone */
  const int *context;   /* [node] or -1 */
  const int *kind;      /* [node] SLT_INNER or SLT_LEAF */
  const double *value;  /* [context][strength] its own estimate, or NaN */
  const double *error;  /* [context][strength] */
  const double *common; /* [strength] the correlation of those errors; NULL for 0 */
  const double *unit;   /* [strength] in which the prior's variances are given */
  const double *df;     /* [strength] */
  const double *drift;  /* [drift][SLT_N_STEPS] */
  const double *root;   /* [root] */
  const double *weight; /* [drift][root] */
  double slight; /* a weight up to this is passed over for a strength that looks like noise */

  /* Either the likelihoods, as shares of the largest among components with a weight, */
  double *likelihood; /* [strength][drift][root] */
  /* or else the posterior given that the strength is not 0, and the evidence for that. */
  double *log_factor;      /* [strength] */
  double *mean, *variance; /* [node][strength] the variance is the square of a t's scale */
  double *steps; /* [SLT_N_STEPS, then the root][strength] squares of the widths to expect */
  double *lone;  /* [strength] the node that may stand alone */
} slt_mixture;

/* The doubles of scratch that one thread needs. */
size_t slt_mixture_scratch(const slt_mixture *job);

void slt_mixture_solve(const slt_mixture *job, size_t strength, double *scratch);

/* How many strengths to expect in each component, if each stands for `worth` of them. It reads the
 * likelihoods once. */
void slt_mixture_expect(const double *likelihood, const double *worth, const double *weight,
                        size_t n_strengths, size_t n_components, double *count);

#endif
