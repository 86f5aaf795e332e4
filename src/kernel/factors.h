/* The prior's factors for each lane, and the constraints on a node's parents. */
#ifndef SLT_FACTORS_H
#define SLT_FACTORS_H

#include "../core/prior.h"
#include "state.h"

KERNEL void set_root_factors(const slt_worker *w, state *st) {
  const int depth = w->lattice.depth;
  vec by_size[SLT_MAX_DEPTH + 1] = {{0}};
  vec shift = vec_of(0);
  for (size_t lane = 0; lane < LANES; lane++) {
    double own[SLT_MAX_DEPTH + 1];
    shift[lane] = slt_root_factors(w->job, slt_lane_problem(w, lane), depth, own);
    for (int k = 0; k <= depth; k++) {
      by_size[k][lane] = own[k];
    }
  }
  for (int k = 0; k <= depth; k++) {
    st->by_size[k] = num_exp(by_size[k]);
  }
  st->next_barred[w->lattice.n_candidates] = w->lattice.n_candidates;
  for (int k = w->lattice.n_candidates; k-- > 0;) {
    vec weight = vec_of(0);
    bits allowed = {0};
    st->next_barred[k] = st->next_barred[k + 1];
    for (size_t lane = 0; lane < LANES; lane++) {
      const int pair = slt_lane_pair(w, k, lane);
      allowed[lane] = pair < 0 ? 0 : UINT64_MAX;
      st->next_barred[k] = pair < 0 ? k : st->next_barred[k];
      weight[lane] = pair < 0 ? 0 : w->job->weight[pair] - shift[lane];
      st->weighted = st->weighted || weight[lane] != 0;
    }
    st->allowed[k] = allowed;
    st->weight[k] = num_select(allowed, num_exp(weight), num_zero());
  }
}

/* Sets up the message from a node to its parent. */
KERNEL void set_branch_factors(const slt_worker *w, const slt_node *branch, node_state *node) {
  const int depth = w->lattice.depth;
  flow *f = &node->message;
  slt_branch factors[LANES];
  for (size_t lane = 0; lane < LANES; lane++) {
    const int *pair = w->job->pair + slt_lane_problem(w, lane);
    if (lane == 0 || w->restricted) {
      slt_branch_factors(w->job, branch, pair[1] - pair[0], depth, factors + lane);
    }
  }
  for (int k = 0; k <= depth; k++) {
    vec inner = vec_of(0);
    vec outer = vec_of(0);
    for (size_t lane = 0; lane < LANES; lane++) {
      inner[lane] = factors[w->restricted ? lane : 0].inner[k];
      outer[lane] = factors[w->restricted ? lane : 0].outer[k];
    }
    f->inner[k] = num_mul(num_exp(inner), node->range.boost);
    f->shared[k] = num_exp(vec_of(factors[0].shared[k]));
    f->outer[k] = num_exp(outer);
  }
  f->source = node->belief;
  f->up = branch->gain > 0 ? node->up : NULL;
}

/* The factors of a run that do not depend on its last member. */
INLINE num prefix_factor(const slt_lattice *lattice, size_t prefix, const num *weight,
                         const num *by_size) {
  num factor = by_size[lattice->size[prefix] + 1];
  for (int t = 0; t < lattice->size[prefix]; t++) {
    factor = num_mul(factor, weight[slt_members(lattice, prefix)[t]]);
  }
  return factor;
}

/* Multiplies each set by `boost`, by_size[its size] and the weight of
 * each member. Returns the sum over the slice. */
KERNEL num weigh_slice(const slt_lattice *lattice, size_t slice, const num *weight,
                       const num *by_size, const num *boost, num *belief) {
  num total = num_zero();
  if (slice == 0) {
    total = belief[0] = num_mul(num_mul(*boost, belief[0]), by_size[0]);
  }
  const num scale = *boost;
  for (size_t prefix = slt_first_prefix(lattice, slice); prefix < lattice->slice[slice + 1].run;
       prefix++) {
    const num factor = prefix_factor(lattice, prefix, weight, by_size);
    num *run = belief + lattice->extend[prefix];
    for (int k = lattice->next[prefix]; k < lattice->n_candidates; k++) {
      run[k] = num_mul(num_mul(scale, run[k]), num_mul(factor, weight[k]));
      total = num_add(total, run[k]);
    }
  }
  return total;
}

/* Rules out the sets with a candidate that their lane forbids. Few candidates are barred in most
 * fits, so only their entries are touched in the runs of the others. */
KERNEL void forbid_slice(const slt_lattice *lattice, size_t slice, const state *st, num *belief) {
  const int *barred = st->next_barred;
  const int n = lattice->n_candidates;
  for (size_t prefix = slt_first_prefix(lattice, slice); prefix < lattice->slice[slice + 1].run;
       prefix++) {
    num *run = belief + lattice->extend[prefix];
    bits allowed = ~(bits){0};
    bool whole = false;
    for (int t = 0; t < lattice->size[prefix]; t++) {
      const int member = slt_members(lattice, prefix)[t];
      allowed &= st->allowed[member];
      whole = whole || barred[member] == member;
    }
    const int first = lattice->next[prefix];
    for (int k = whole ? first : barred[first]; k < n; k = whole ? k + 1 : barred[k + 1]) {
      run[k] = num_select(allowed & st->allowed[k], run[k], num_zero());
    }
  }
}

KERNEL void forbid(slt_worker *w, const state *st, num *belief) {
  if (w->restricted) {
    EACH_SLICE(w, s) {
      forbid_slice(&w->lattice, s, st, belief);
    }
  }
}

/* Multiplies a belief by a node's own prior network, scaled so that no factor passes 1. */
KERNEL void weigh_node(slt_worker *w, state *st, const double *weight, node_state *node) {
  const slt_lattice *lattice = &w->lattice;
  const num one = num_one();
  if (slt_turn(w, (size_t)lattice->n_candidates)) {
    vec shift = vec_of(0);
    for (int k = 0; k < lattice->n_candidates; k++) {
      for (size_t lane = 0; lane < LANES; lane++) {
        const int pair = slt_lane_pair(w, k, lane);
        st->marginal[k][lane] = pair < 0 ? 0 : weight[pair];
      }
      shift = vec_max(shift, st->marginal[k]);
    }
    for (int k = 0; k < lattice->n_candidates; k++) {
      st->own_weight[k] = num_exp(st->marginal[k] - shift);
    }
    for (int k = 0; k <= lattice->depth; k++) {
      st->own_by_size[k] = num_exp((double)(k - lattice->depth) * shift);
    }
    node->range.log_scale += (double)lattice->depth * shift;
    node->range.error *= 2;
  }
  EACH_SLICE(w, s) {
    weigh_slice(lattice, s, st->own_weight, st->own_by_size, &one, node->belief);
  }
}

INLINE bits is_required(const slt_worker *w, int candidate, vec required) {
  vec regulator = vec_of(0);
  for (size_t lane = 0; lane < LANES; lane++) {
    regulator[lane] = slt_lane_regulator(w, candidate, lane);
  }
  return (bits)(regulator == required);
}

/* Rules out the sets without their lane's required candidate. */
KERNEL void require_slice(const slt_worker *w, size_t slice, num *belief) {
  const slt_lattice *lattice = &w->lattice;
  vec required = vec_of(0);
  for (size_t lane = 0; lane < LANES; lane++) {
    required[lane] = w->job->required[slt_lane_problem(w, lane)];
  }
  belief[0] = num_zero();
  for (size_t prefix = slt_first_prefix(lattice, slice); prefix < lattice->slice[slice + 1].run;
       prefix++) {
    bits held = {0};
    for (int t = 0; t < lattice->size[prefix]; t++) {
      held |= is_required(w, slt_members(lattice, prefix)[t], required);
    }
    num *run = belief + lattice->extend[prefix];
    for (int k = lattice->next[prefix]; k < lattice->n_candidates; k++) {
      run[k] = num_select(held | is_required(w, k, required), run[k], num_zero());
    }
  }
}

#endif
