/* A kernel's memory. It outlives the rounds; see slt_turn(). */
#ifndef SLT_STATE_H
#define SLT_STATE_H

#include "../core/summaries.h"
#include "range.h"

/* One message: outer * D(shared * U(inner * source)), with factors by set size.
 * Its top layer is never stored, because the stages give any entry in `depth`
 * additions; see transform.h. */
typedef struct {
  const num *source;
  num *inner, *shared, *outer; /* [size] */
  num *up, *down;              /* [stage][lower]; NULL to leave out U or D */
  num *lower;                  /* [lower] the message before `outer` */
} flow;

typedef struct {
  num *belief; /* [set] the evidence of the subtree, and later the posterior */
  range range;
  flow message; /* to the parent */
  num *up;      /* room for message.up */
  num total;    /* at a root, the sum of its belief */
  slt_set drawn;
} node_state;

/* The regression on the current set, and on each prefix of its columns. */
typedef struct {
  vec best;   /* the best raw score so far */
  bits lanes; /* that have this design */
  const slt_design *design;
  size_t n_columns, stride, base_rank;
  size_t *start;  /* [candidate + 1] its first column */
  size_t *column; /* [column] in the design */
  double *factor; /* [rank][column] the Cholesky factor */
  double *norm;   /* [rank][column] what is left of its squared norm */
  vec *cross;     /* [rank][column] and of its product with the response */
  vec *left;      /* [rank] 1 - R2 */
  double *price;  /* [rank] (1 + g)^(rank / df - 1) */
  bool blend;     /* other lanes hold scores already */
} sweep;

/* The same where each lane has columns of its own. A level counts columns, not rank.
 * Where the designs are `updated` Gram matrices, a row of `x` is one update, and `y`
 * holds their signs. */
typedef struct {
  vec df, g, step; /* step is (1 + g)^(1 / df) */
  const slt_design *design[LANES];
  size_t response[LANES];
  int *column;          /* [column][lane] in the lane's design, or -1 */
  bool updated, alike;  /* `alike`: all lanes have one design and the same columns of it */
  const int *row_class; /* NULL if the columns are centred already */
  size_t n_rows, n_columns, stride;
  size_t *start;                      /* [candidate + 1] its first column */
  vec *x, *y;                         /* [column][row] and [row] */
  bits *used;                         /* [row] */
  vec *gram;                          /* [column][column] if stored, or else room for one row */
  vec *factor, *norm, *cross;         /* [level][column] */
  vec *inverse, *left, *rank, *price; /* [level] */
  bool stored;
} lanes;

typedef struct {
  vec full, log_evidence, alone;
  peaks peak;
  sweep sweep;
  lanes lanes;
  node_state *node;
  flow back;                     /* the message down the current branch */
  num *scratch;                  /* [set] */
  bits *allowed;                 /* [candidate] */
  int *next_barred;              /* [candidate + 1] the first from here that a lane forbids */
  num *weight;                   /* [candidate] of the root prior */
  num *by_size;                  /* [size] of the root prior */
  num *own_weight, *own_by_size; /* the same of one node */
  vec *kept;                     /* [candidate] see tally_kept() */
  vec *marginal;                 /* [candidate] */
  slt_option *option;            /* [candidate + 1] */
  double *summary;
  bool exact;
  bool weighted; /* the root's weights are not all equal */
} state;

KERNEL flow reserve_flow(const slt_lattice *lattice, slt_arena *arena) {
  const size_t depth = (size_t)lattice->depth;
  flow message = {0};
  message.inner = slt_take(arena, depth + 1, sizeof(num));
  message.shared = slt_take(arena, depth + 1, sizeof(num));
  message.outer = slt_take(arena, depth + 1, sizeof(num));
  message.down = slt_take(arena, lattice->n_lower, depth * sizeof(num));
  message.lower = slt_take(arena, lattice->n_lower, sizeof(num));
  return message;
}

KERNEL void reserve_sweep(const slt_job *job, size_t n_candidates, slt_arena *arena, sweep *s) {
  const size_t n_ranks = job->max_rank + 1;
  s->stride = (n_candidates + 1) * job->max_width;
  s->start = slt_take(arena, n_candidates + 1, sizeof(size_t));
  s->column = slt_take(arena, s->stride, sizeof(size_t));
  s->factor = slt_take(arena, s->stride, n_ranks * sizeof(double));
  s->norm = slt_take(arena, s->stride, n_ranks * sizeof(double));
  s->cross = slt_take(arena, s->stride, n_ranks * sizeof(vec));
  s->left = slt_take(arena, n_ranks, sizeof(vec));
  s->price = slt_take(arena, n_ranks, sizeof(double));
}

KERNEL void reserve_lanes(const slt_job *job, const slt_lattice *lattice, slt_arena *arena,
                          lanes *s) {
  const size_t n_levels = job->max_rank + 1;
  s->stride = ((size_t)lattice->n_candidates + 1) * job->max_width;
  /* With two parents each row of the Gram matrix is needed once. */
  s->stored = lattice->depth > 2;
  s->start = slt_take(arena, (size_t)lattice->n_candidates + 1, sizeof(size_t));
  s->column = slt_take(arena, s->stride, LANES * sizeof(int));
  s->x = slt_take(arena, s->stride, job->max_rows * sizeof(vec));
  s->y = slt_take(arena, job->max_rows, sizeof(vec));
  s->used = slt_take(arena, job->max_rows, sizeof(bits));
  s->gram = slt_take(arena, s->stride, (s->stored ? s->stride : 1) * sizeof(vec));
  vec **by_column[] = {&s->factor, &s->norm, &s->cross};
  vec **by_level[] = {&s->inverse, &s->left, &s->rank, &s->price};
  for (size_t i = 0; i < 3; i++) {
    *by_column[i] = slt_take(arena, s->stride, n_levels * sizeof(vec));
  }
  for (size_t i = 0; i < 4; i++) {
    *by_level[i] = slt_take(arena, n_levels, sizeof(vec));
  }
}

/* Lays the state out at the start of the arena, or only counts its bytes. */
KERNEL void reserve_state(const slt_job *job, const slt_lattice *lattice, slt_arena *arena) {
  const size_t n_candidates = (size_t)lattice->n_candidates;
  const size_t stage_bytes = (size_t)lattice->depth * sizeof(num);
  state *home = slt_take(arena, 1, sizeof(state));
  state st = {.exact = true};
  st.node = slt_take(arena, job->n_nodes, sizeof(node_state));
  reserve_sweep(job, n_candidates, arena, &st.sweep);
  if (job->has_columns) {
    reserve_lanes(job, lattice, arena, &st.lanes);
  }
  st.back = reserve_flow(lattice, arena);
  st.back.up = slt_take(arena, lattice->n_lower, stage_bytes);
  st.scratch = slt_take(arena, lattice->n_sets, sizeof(num));
  st.allowed = slt_take(arena, n_candidates, sizeof(bits));
  st.next_barred = slt_take(arena, n_candidates + 1, sizeof(int));
  st.weight = slt_take(arena, n_candidates, sizeof(num));
  st.by_size = slt_take(arena, (size_t)lattice->depth + 1, sizeof(num));
  st.own_weight = slt_take(arena, n_candidates, sizeof(num));
  st.own_by_size = slt_take(arena, (size_t)lattice->depth + 1, sizeof(num));
  st.kept = slt_take(arena, n_candidates, sizeof(vec));
  st.marginal = slt_take(arena, n_candidates, sizeof(vec));
  st.option = slt_take(arena, n_candidates + 1, sizeof(slt_option));
  st.summary = slt_take(arena, slt_summary_scratch(job), sizeof(double));
  for (size_t v = 0; v < job->n_nodes; v++) {
    node_state node = {0};
    node.belief = slt_take(arena, lattice->n_sets, sizeof(num));
    node.message = reserve_flow(lattice, arena);
    /* Only draws look at the stages of U again. */
    node.up = slt_needs_draws(job) ? slt_take(arena, lattice->n_lower, stage_bytes) : st.back.up;
    if (home) {
      st.node[v] = node;
    }
  }
  slt_take(arena, 1, PREFETCH_BYTES);
  if (home) {
    *home = st;
  }
}

INLINE void fill(num *x, size_t from, size_t to, num value) {
  for (size_t i = from; i < to; i++) {
    x[i] = value;
  }
}

KERNEL void fill_with_ones(slt_worker *w, num *x) {
  const slt_slice *slice = w->lattice.slice;
  EACH_SLICE(w, s) {
    fill(x, slice[s].set, slice[s + 1].set, num_one());
  }
}

#endif
