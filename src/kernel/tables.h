/* Tasks that return a logarithm for every set: the scores for the cache, and
 * the single messages from which a tree search puts together its own passes. */
#ifndef SLT_TABLES_H
#define SLT_TABLES_H

#include "upward.h"

/* Writes log(x) + shift, or with no shift log(x / x[empty set]), as table `index` of
 * the `n_tables` that each problem has. */
KERNEL void write_logs(slt_worker *w, const num *x, const vec *shift, size_t index,
                       size_t n_tables) {
  const slt_lattice *lattice = &w->lattice;
  const size_t stride = n_tables * lattice->n_sets;
  double *table = w->job->values + w->first_problem * stride + index * lattice->n_sets;
  EACH_SLICE(w, s) {
    const vec offset = shift ? *shift : -num_log(x[0]);
    for (size_t set = lattice->slice[s].set; set < lattice->slice[s + 1].set; set++) {
      const vec value = num_log(x[set]) + offset;
      for (size_t lane = 0; lane < w->n_problems; lane++) {
        table[lane * stride + set] = value[lane];
      }
    }
  }
}

KERNEL void tabulate_scores(slt_worker *w, state *st) {
  for (size_t context = 0; context < w->job->n_contexts; context++) {
    load_evidence(w, st, (int)context, st->node);
    write_logs(w, st->node->belief, NULL, context, w->job->n_contexts);
  }
}

KERNEL void tabulate_root_prior(slt_worker *w, state *st) {
  const num one = num_one();
  const vec no_shift = vec_of(0);
  fill_with_ones(w, st->scratch);
  EACH_SLICE(w, s) {
    weigh_slice(&w->lattice, s, st->weight, st->by_size, &one, st->scratch);
  }
  write_logs(w, st->scratch, &no_shift, 0, 1);
}

/* The message down a branch is the transpose of the one up: the factors at its
 * ends change places, and so do U and D. */
KERNEL void tabulate_message(slt_worker *w, state *st) {
  const slt_node *branch = w->job->nodes + w->job->n_nodes - 1;
  node_state *node = st->node;
  const num one = num_one();
  load_evidence(w, st, 0, node);
  forbid(w, st, node->belief);
  if (slt_turn(w, 0)) {
    set_branch_factors(w, branch, node);
  }
  flow f = node->message;
  if (w->job->task == TASK_SEND_DOWN) {
    f.inner = node->message.outer;
    f.outer = node->message.inner;
    f.up = node->up;
    f.down = branch->gain > 0 ? f.down : NULL;
  }
  send(w, &f);
  fill_with_ones(w, st->scratch);
  EACH_SLICE(w, s) {
    absorb_slice(&w->lattice, s, &f, &one, st->scratch, &st->peak);
  }
  forbid(w, st, st->scratch);
  write_logs(w, st->scratch, &node->range.log_scale, 0, 1);
}

#endif
