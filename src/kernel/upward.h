/* The upward pass: each node's belief becomes the evidence of its subtree, and a
 * root's also takes the prior. O(depth n_sets) a node. */
#ifndef SLT_UPWARD_H
#define SLT_UPWARD_H

#include "evidence.h"
#include "factors.h"
#include "record.h"
#include "transform.h"

/* A bound on the terms that one entry of a message sums. */
INLINE double terms_in_message(const slt_lattice *lattice) {
  return ldexp((double)lattice->n_sets, lattice->depth + 2);
}

KERNEL num sum_of(const num *x, size_t from, size_t to) {
  num sum[4] = {num_zero(), num_zero(), num_zero(), num_zero()};
  for (; from + 4 <= to; from += 4) {
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
      sum[i] = num_add(sum[i], x[from + i]);
    }
  }
  for (; from < to; from++) {
    sum[0] = num_add(sum[0], x[from]);
  }
  return num_add(num_add(sum[0], sum[1]), num_add(sum[2], sum[3]));
}

/* One slice of a belief, summed under the root's prior. Where that has equal
 * weights it depends on the size alone, and whole layers can be summed. */
KERNEL num sum_under_root(const slt_lattice *lattice, size_t slice, const state *st,
                          const num *belief) {
  num total = num_zero();
  for (int k = slice == 0 ? 0 : lattice->depth; k <= (st->weighted ? 0 : lattice->depth); k++) {
    const size_t from = slice == 0 ? lattice->layer[k] : lattice->slice[slice].set;
    const size_t to = k < lattice->depth ? lattice->layer[k + 1] : lattice->slice[slice + 1].set;
    total = num_add(total, num_mul(st->by_size[k], sum_of(belief, from, to)));
  }
  for (size_t prefix = slt_first_prefix(lattice, slice);
       st->weighted && prefix < lattice->slice[slice + 1].run; prefix++) {
    const num *run = belief + lattice->extend[prefix];
    num sum = num_zero();
    for (int k = lattice->next[prefix]; k < lattice->n_candidates; k++) {
      sum = num_add(sum, num_mul(run[k], st->weight[k]));
    }
    total = num_add(total, num_mul(sum, prefix_factor(lattice, prefix, st->weight, st->by_size)));
  }
  return total;
}

/* Adds the evidence that a context would have under the root's prior, on its own. */
KERNEL void add_alone(slt_worker *w, state *st, node_state *node) {
  EACH_SLICE(w, s) {
    const num sum = sum_under_root(&w->lattice, s, st, node->belief);
    node->total = s == 0 ? sum : num_add(node->total, sum);
  }
  if (slt_turn(w, 0)) {
    st->alone += node->range.log_scale + num_log(num_mul(node->range.boost, node->total));
  }
}

KERNEL void start_belief(slt_worker *w, state *st, size_t v) {
  const slt_node *node = w->job->nodes + v;
  if (!replay_belief(w, node->context, st->node + v)) {
    load_evidence(w, st, node->context, st->node + v);
    forbid(w, st, st->node[v].belief);
    record_belief(w, node->context, st->node + v);
  }
  if (node->context >= 0 && w->job->task == TASK_MARGINALS) {
    add_alone(w, st, st->node + v);
  }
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
