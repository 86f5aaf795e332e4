/* What the core is asked to do, as plain arrays. All indices start at 0, except
 * in `members`. A job is a list of independent problems; a problem is one
 * response with its candidate parents; a pair is one candidate of one problem. */
#ifndef SLT_JOB_H
#define SLT_JOB_H

#include "lattice.h"

#include <stdbool.h>

typedef enum {
  TASK_EVIDENCE,     /* log_evidence, by the upward pass alone */
  TASK_MARGINALS,    /* also probability and full */
  TASK_CHANGES,      /* also values: what each branch keeps, and the sizes of sets */
  TASK_TOP_SETS,     /* also members and values: the n_sets best parent sets */
  TASK_EFFECTS,      /* also values: the moments of each coefficient */
  TASK_COEFFICIENTS, /* also each design's model-averaged coefficients */
  TASK_DRAWS,        /* members: n_sets joint draws */
  TASK_MAP,          /* members: the most probable joint state */
  TASK_SCORES,       /* values: the log scores */
  TASK_SEND_UP,      /* values: log beliefs sent up the last node's branch */
  TASK_SEND_DOWN,    /* values: log beliefs sent down that branch */
  TASK_ROOT_PRIOR,   /* values: the log prior of the root */
  N_TASKS
} slt_task;

/* The regression shared by some responses in one context. Columns and responses
 * are orthogonal to X0 and have norm 1 (or 0). It comes as Gram matrices or, where
 * few responses would share those, as the columns themselves. */
typedef struct {
  size_t n_columns, n_responses, n_rows;
  const double *gram;  /* [column][column], or NULL */
  const double *cross; /* [response][column] */
  const double *x, *y; /* [column][row] and [response][row], if there is no `gram` */
  const int *start;    /* [regulator + 1] its columns; those before start[0] are in every model */
  const int *shift;    /* [regulator] the column of its inhibition, or -1 */
  int df;              /* n - a; 0 gives flat evidence */
  double g;
  const int *own_df;   /* [response] in place of df, or NULL */
  const double *own_g; /* [response] */
  /* Where this is given, each response has its own rows, and is NaN in the others.
   * Then `x` is raw, and the design serves all responses of its context. */
  const int *row_class; /* [row] */
  /* Where these are given, a response's Gram matrix is `gram` plus sign u u' for each
   * of its updates u. Its `cross` has them already. */
  const int *update_start;   /* [response + 1] its first update */
  const double *update;      /* [update][column] */
  const double *update_sign; /* [update] */
  const int *itself;         /* [response] a regulator that regressions pass over, or NULL */
  double *coefficients;      /* result, shaped as cross */
} slt_design;

static inline int slt_design_df(const slt_design *design, size_t response) {
  return design->own_df ? design->own_df[response] : design->df;
}

static inline double slt_design_g(const slt_design *design, size_t response) {
  return design->own_g ? design->own_g[response] : design->g;
}

/* Whether its responses can share a Cholesky factor. */
static inline bool slt_design_is_shared(const slt_design *design) {
  return design->gram && !design->update_start;
}

typedef struct {
  int parent;  /* an earlier node, or -1 at a root */
  int context; /* or -1 for a latent node */
  double gain, loss;
  const double *weight; /* [pair] w_j of a prior network of its own, or NULL */
  bool multiplicity;    /* eta applies on the branch into this node */
  bool clamped;         /* each problem's `required` candidate is a parent here */
  bool leaf, last_child;
} slt_node;

typedef struct {
  slt_task task;
  int depth;        /* max_parents */
  int n_regulators; /* that this job's designs or scores cover */
  int eta_size;     /* P in eta(S) = 1 / choose(P, |S|) */

  size_t n_nodes;
  const slt_node *nodes;

  size_t n_problems, n_pairs;
  const int *response;  /* [problem] */
  const int *pair;      /* [problem + 1] its first pair */
  const int *candidate; /* [pair] a regulator, increasing within a problem */
  const double *weight; /* [pair] w_j of the root prior */
  const int *required;  /* [problem] a regulator, if any node is clamped */
  bool own_candidates;  /* a lattice's k-th candidate is each problem's own k-th */

  /* The evidence: cached log scores, or else designs. Regressions always need designs. */
  size_t n_contexts;
  slt_design *designs;
  const int *design_of, *column_of; /* [response][context] */
  size_t max_width, max_rank;       /* of one regulator's columns; of any model */
  size_t max_rows;                  /* or updates, of the designs that are not shared */
  bool has_columns;                 /* there are such designs */
  const double *scores;             /* [response][context][set] */
  slt_lattice scored;               /* the sets of `scores` */
  /* A job that is run under many priors can `record` the beliefs that its evidence gives, and
   * `replay` them later. Each may be NULL. The schedule says how long they are. */
  double *record;
  const double *replay;

  size_t n_sets;
  double threshold;
  double negligible;      /* regressions are skipped for sets that together hold under this share */
  const double *uniforms; /* [problem][draw][node] */

  double *log_evidence; /* [problem] */
  double *alone;        /* [problem] the same without the tree, from TASK_MARGINALS */
  double *probability;  /* [node][pair] */
  double *full;         /* [node][problem] probability of `depth` parents */
  double *values;
  int *members; /* regulators from 1, padded with 0 to `depth` */
} slt_job;

/* Tasks whose result has a value for every set of regulators. */
static inline bool slt_on_whole_lattice(const slt_job *job) { return job->task >= TASK_SCORES; }

static inline bool slt_needs_posterior(const slt_job *job) {
  return job->task >= TASK_MARGINALS && job->task <= TASK_COEFFICIENTS;
}

static inline bool slt_needs_regressions(const slt_job *job) {
  return job->task == TASK_EFFECTS || job->task == TASK_COEFFICIENTS;
}

static inline bool slt_needs_draws(const slt_job *job) {
  return job->task == TASK_DRAWS || job->task == TASK_MAP;
}

/* A column adds no rank if less than this share of its squared norm is left. */
#define SLT_RANK_TOLERANCE 1e-10

#endif
