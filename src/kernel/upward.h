/* The upward pass: each node's belief becomes the evidence of its subtree, and a
 * root's also takes the prior. O(depth n_sets) a node. */
#ifndef SLT_UPWARD_H
#define SLT_UPWARD_H

#include "evidence.h"
#include "factors.h"
#include "transform.h"

/* A bound on the terms that one entry of a message sums. */
INLINE double terms_in_message(const slt_lattice *lattice) {
  return ldexp((double)lattice->n_sets, lattice->depth + 2);
}

/* Adds the evidence that a context would have under the root's prior, on its own. */
KERNEL void add_alone(slt_worker *w, state *st, node_state *node) {
  const slt_lattice *lattice = &w->lattice;
  EACH_SLICE(w, s) {
    num total = s == 0 ? num_mul(st->by_size[0], node->belief[0]) : node->total;
    for (size_t prefix = slt_first_prefix(lattice, s); prefix < lattice->slice[s + 1].run;
         prefix++) {
      const num *run = node->belief + lattice->extend[prefix];
      num sum = num_zero();
      for (int k = lattice->next[prefix]; k < lattice->n_candidates; k++) {
        sum = num_add(sum, num_mul(run[k], st->weight[k]));
      }
      total = num_add(total, num_mul(sum, prefix_factor(lattice, prefix, st->weight, st->by_size)));
    }
    node->total = total;
  }
  if (slt_turn(w, 0)) {
    st->alone += node->range.log_scale + num_log(num_mul(node->range.boost, node->total));
  }
}

KERNEL void start_belief(slt_worker *w, state *st, size_t v) {
  const slt_node *node = w->job->nodes + v;
  load_evidence(w, st, node->context, st->node + v);
  if (node->context >= 0 && w->job->task == TASK_MARGINALS) {
    add_alone(w, st, st->node + v);
  }
  forbid(w, st, st->node[v].belief);
  if (node->weight) {
    weigh_node(w, st, node->weight, st->node + v);
  }
  if (node->clamped) {
    EACH_SLICE(w, s) {
      require_slice(w, s, st->node[v].belief);
    }
  }
}

KERNEL void send_to_parent(slt_worker *w, state *st, size_t v) {
  const slt_lattice *lattice = &w->lattice;
  node_state *child = st->node + v;
  node_state *parent = st->node + w->job->nodes[v].parent;
  const flow *f = &child->message;
  if (slt_turn(w, 0)) {
    set_branch_factors(w, w->job->nodes + v, child);
  }
  send(w, f);
  EACH_SLICE(w, s) {
    absorb_slice(lattice, s, f, &parent->range.boost, parent->belief, &st->peak);
  }
  if (slt_turn(w, 0)) {
    range_absorb(&parent->range, &child->range,
                 error_of_mean(&child->range,
                               amplification(f->shared, lattice->depth) *
                                   amplification(f->outer, lattice->depth),
                               terms_in_message(lattice)),
                 st->peak);
    /* No total can make up for an error that is too large beside the largest entry. */
    st->exact &= range_is_exact(num_one(), parent->range.error);
  }
}

KERNEL void finish_root(slt_worker *w, state *st, node_state *root) {
  const slt_lattice *lattice = &w->lattice;
  EACH_SLICE(w, s) {
    const num sum =
        weigh_slice(lattice, s, st->weight, st->by_size, &root->range.boost, root->belief);
    root->total = s == 0 ? sum : num_add(root->total, sum);
  }
  if (slt_turn(w, 0)) {
    st->log_evidence += root->range.log_scale + num_log(root->total);
    st->exact &= range_is_exact(
        root->total, error_of_mean(&root->range, amplification(st->by_size, lattice->depth),
                                   terms_in_message(lattice)));
  }
}

/* Nodes come in preorder, so that going backwards a node is finished just after
 * its children, while it is still in the cache. */
KERNEL void pass_upward(slt_worker *w, state *st) {
  const slt_job *job = w->job;
  for (size_t v = job->n_nodes; v-- > 0 && st->exact;) {
    const slt_node *node = job->nodes + v;
    if (node->leaf) {
      start_belief(w, st, v);
    }
    if (node->parent < 0) {
      finish_root(w, st, st->node + v);
      continue;
    }
    if (node->last_child) {
      start_belief(w, st, (size_t)node->parent);
    }
    send_to_parent(w, st, v);
  }
}

#endif
