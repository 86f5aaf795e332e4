/* The downward pass: each belief becomes its node's posterior,
 *
 *   posterior(B) = belief(B) sum over A of p(B | A) parent(A) / message(A).
 *
 * Dividing the parent's posterior by the child's own message leaves the prior,
 * the parent's evidence and the messages of all the siblings. */
#ifndef SLT_DOWNWARD_H
#define SLT_DOWNWARD_H

#include "transform.h"

/* Adds the sum of a run to the marginals of its prefix's members. */
INLINE void tally_prefix(const slt_lattice *lattice, size_t prefix, vec mass, state *st) {
  for (int t = 0; t < lattice->size[prefix]; t++) {
    st->marginal[slt_members(lattice, prefix)[t]] += mass;
  }
  if (lattice->size[prefix] + 1 == lattice->depth) {
    st->full += mass;
  }
}

/* The same for a prefix of the top layer, whose size is known. */
INLINE void tally_top(int depth, const int *members, vec mass, vec *marginal) {
#pragma GCC unroll 2
  for (int t = 0; t < depth - 1; t++) {
    marginal[members[t]] += mass;
  }
}

/* Adds the sets with these prefixes to the marginals: the singletons of U. */
KERNEL void tally(const slt_lattice *lattice, size_t from, size_t to, const num *posterior,
                  state *st) {
  vec *marginal = st->marginal;
  const size_t n = (size_t)lattice->n_candidates;
  for (size_t prefix = from; prefix < to; prefix++) {
    const num *run = posterior + lattice->extend[prefix];
    vec mass = vec_of(0);
    for (size_t k = (size_t)lattice->next[prefix]; k < n; k++) {
      const vec p = num_plain(run[k]);
      marginal[k] += p;
      mass += p;
    }
    tally_prefix(lattice, prefix, mass, st);
  }
}

/* Records the posterior of a top set, and returns it as a plain number. */
INLINE vec settle_set(num posterior, bool keep, num *belief, vec *marginal) {
  if (keep) {
    *belief = posterior;
  }
  *marginal += num_plain(posterior);
  return num_plain(posterior);
}

/* Computes parent / message on the top layer and starts its up-sum. Without
 * gain a top set can only come from itself, so its posterior is ready too. */
INLINE void divide_top(int depth, bool gains, const slt_lattice *lattice, size_t slice,
                       const num *parent, node_state *child, bool keep, state *st) {
  const flow *f = &child->message;
  const num own = num_mul(f->inner[depth], f->shared[depth]);
  const num *down = f->down;
  const size_t n = (size_t)lattice->n_candidates;
  num *up = st->back.up;
  vec *marginal = st->marginal;
  size_t face[SLT_MAX_DEPTH];
  for (size_t prefix = lattice->slice[slice].run; prefix < lattice->slice[slice + 1].run;
       prefix++) {
    const num *above = parent + lattice->extend[prefix];
    num *belief = child->belief + lattice->extend[prefix];
    num *ratios = st->scratch + lattice->extend[prefix];
    num sum = num_zero();
    vec mass = vec_of(0);
    find_faces(depth, lattice, prefix, face);
    for (size_t k = (size_t)lattice->next[prefix]; k < n; k++) {
      prefetch(belief + k);
      prefetch(above + k);
      const num term = num_mul(own, belief[k]);
      const num ratio = num_div(above[k], num_add(term, gather(depth, down, face, k)));
      scatter(depth, up, face, k, ratio);
      sum = num_add(sum, ratio);
      if (gains) {
        prefetch(ratios + k);
        ratios[k] = ratio;
      } else {
        mass += settle_set(num_mul(term, ratio), keep, belief + k, marginal + k);
      }
    }
    up[face[depth - 1]] = sum;
    if (!gains) {
      tally_top(depth, slt_members(lattice, prefix), mass, marginal);
      st->full += mass;
    }
  }
}

/* With gain, a branch is a sum over the sets C that parent and child both hold (see
 * prior.h), and C has the posterior shared[|C|] U(inner belief) U(parent / message).
 * This adds the lower sets to each candidate's probability of being in C. */
KERNEL void tally_kept(const slt_lattice *lattice, const flow *f, state *st) {
  for (size_t set = 1; set < lattice->n_lower; set++) {
    const vec p = num_plain(num_mul(f->down[set], st->back.up[set]));
    for (int t = 0; t < lattice->size[set]; t++) {
      st->kept[slt_members(lattice, set)[t]] += p;
    }
  }
}

/* With gain, the top layer's posterior once the message `back` is settled. With `changes`, also
 * its part of tally_kept(). */
INLINE void finish_top(int depth, bool changes, const slt_lattice *lattice, size_t slice,
                       const flow *back, num *belief, bool keep, state *st) {
  const num own = back->shared[depth];
  const num outer = back->outer[depth];
  const num *down = back->down;
  const size_t n = (size_t)lattice->n_candidates;
  vec *marginal = st->marginal;
  vec *kept = st->kept;
  size_t face[SLT_MAX_DEPTH];
  for (size_t prefix = lattice->slice[slice].run; prefix < lattice->slice[slice + 1].run;
       prefix++) {
    const num *ratios = st->scratch + lattice->extend[prefix];
    num *run = belief + lattice->extend[prefix];
    vec mass = vec_of(0);
    vec kept_mass = vec_of(0);
    find_faces(depth, lattice, prefix, face);
    for (size_t k = (size_t)lattice->next[prefix]; k < n; k++) {
      const num term = num_mul(own, ratios[k]);
      const num evidence = num_mul(outer, run[k]);
      const num message = num_add(term, gather(depth, down, face, k));
      prefetch(ratios + k);
      prefetch(run + k);
      mass += settle_set(num_mul(evidence, message), keep, run + k, marginal + k);
      if (changes) {
        const vec p = num_plain(num_mul(evidence, term));
        kept[k] += p;
        kept_mass += p;
      }
    }
    tally_top(depth, slt_members(lattice, prefix), mass, marginal);
    st->full += mass;
    if (changes) {
      tally_top(depth, slt_members(lattice, prefix), kept_mass, kept);
    }
  }
}

KERNEL void descend(slt_worker *w, state *st, size_t v) {
  const slt_lattice *lattice = &w->lattice;
  const bool gains = w->job->nodes[v].gain > 0;
  const bool changes = w->job->task == TASK_CHANGES;
  const num *parent = st->node[w->job->nodes[v].parent].belief;
  node_state *child = st->node + v;
  /* The upward message in reverse; its `outer` has cancelled in the ratio. */
  flow back = st->back;
  back.shared = child->message.shared;
  back.down = gains ? back.down : NULL;
  back.outer = child->message.inner;
  /* Writing a posterior that nothing will read costs as much as computing it. */
  const bool keep = !w->job->nodes[v].leaf || w->job->task > TASK_CHANGES;
  EACH_SLICE(w, s) {
    if (s == 0) {
      clear_stages(lattice, back.up);
    }
    if (gains) {
      BY_DEPTH(lattice->depth, divide_top, true, lattice, s, parent, child, keep, st);
    } else {
      BY_DEPTH(lattice->depth, divide_top, false, lattice, s, parent, child, keep, st);
    }
  }
  if (slt_turn(w, lattice->n_lower)) {
    for (size_t set = 0; set < lattice->n_lower; set++) {
      back.lower[set] = num_div(parent[set], child->message.lower[set]);
    }
    settle_lower(lattice, &back);
    absorb_lower(lattice, &back, num_one(), child->belief, &st->peak);
    tally(lattice, 0, lattice->slice[0].run, child->belief, st);
    if (gains && changes) {
      tally_kept(lattice, &child->message, st);
    }
  }
  if (gains) {
    EACH_SLICE(w, s) {
      BY_DEPTH(lattice->depth, finish_top, changes, lattice, s, &back, child->belief, keep, st);
    }
  }
}

KERNEL void normalise_root(slt_worker *w, state *st, node_state *root) {
  const slt_lattice *lattice = &w->lattice;
  EACH_SLICE(w, s) {
    const num scale = num_div(num_one(), root->total);
    for (size_t set = lattice->slice[s].set; set < lattice->slice[s + 1].set; set++) {
      root->belief[set] = num_mul(scale, root->belief[set]);
    }
    tally(lattice, slt_first_prefix(lattice, s), lattice->slice[s + 1].run, root->belief, st);
  }
}

/* Rounding must not lift a probability above 1, nor, without gain, above the parent's. */
#define ROUNDING_ERROR 1e-12

KERNEL void write_marginals(const slt_worker *w, const state *st, size_t v) {
  const slt_job *job = w->job;
  const slt_node *node = job->nodes + v;
  const bool nested = node->parent >= 0 && node->gain == 0;
  for (size_t lane = 0; lane < w->n_problems; lane++) {
    job->full[v * job->n_problems + w->first_problem + lane] = fmin(st->full[lane], 1);
    for (int k = 0; k < w->lattice.n_candidates; k++) {
      const int pair = slt_lane_pair(w, k, lane);
      if (pair >= 0) {
        const double p = st->marginal[k][lane];
        const double most =
            nested ? job->probability[(size_t)node->parent * job->n_pairs + (size_t)pair] : 1;
        job->probability[v * job->n_pairs + (size_t)pair] =
            p > most && p < most + ROUNDING_ERROR ? most : p;
      }
    }
  }
}

/* values holds [node][pair] of tally_kept(), and then [node][problem][size] the
 * probability of each number of parents. */
KERNEL void write_changes(const slt_worker *w, const state *st, size_t v) {
  const slt_job *job = w->job;
  const slt_lattice *lattice = &w->lattice;
  vec by_size[SLT_MAX_DEPTH + 1] = {{0}};
  for (size_t set = 0; set < lattice->n_lower; set++) {
    by_size[lattice->size[set]] += num_plain(st->node[v].belief[set]);
  }
  by_size[lattice->depth] = st->full;
  for (size_t lane = 0; lane < w->n_problems; lane++) {
    const size_t cell = v * job->n_problems + w->first_problem + lane;
    double *sizes = job->values + job->n_nodes * job->n_pairs + cell * ((size_t)job->depth + 1);
    for (int k = 0; k <= lattice->depth; k++) {
      sizes[k] = by_size[k][lane];
    }
    for (int k = 0; k < lattice->n_candidates; k++) {
      const int pair = slt_lane_pair(w, k, lane);
      if (pair >= 0) {
        job->values[v * job->n_pairs + (size_t)pair] = st->kept[k][lane];
      }
    }
  }
}

/* Hands a node's posterior, as plain doubles, to the job's query. */
KERNEL void summarise(slt_worker *w, const state *st, size_t v) {
  const slt_slice *slice = w->lattice.slice;
  vec *plain = (vec *)st->scratch;
  const slt_summary summary = {w, v, LANES, (const double *)plain, st->summary};
  for (size_t s = 0; s < w->lattice.n_slices; s++) {
    if (slt_turn(w, LANES * (slice[s + 1].set - slice[s].set))) {
      for (size_t set = slice[s].set; set < slice[s + 1].set; set++) {
        plain[set] = num_plain(st->node[v].belief[set]);
      }
      slt_summarise_slice(&summary, s);
    }
  }
}

KERNEL void pass_downward(slt_worker *w, state *st) {
  const slt_job *job = w->job;
  for (size_t v = 0; v < job->n_nodes; v++) {
    if (slt_turn(w, 0)) {
      st->full = vec_of(0);
      for (int k = 0; k < w->lattice.n_candidates; k++) {
        st->marginal[k] = st->kept[k] = vec_of(0);
      }
    }
    if (job->nodes[v].parent < 0) {
      normalise_root(w, st, st->node + v);
    } else {
      descend(w, st, v);
    }
    if (slt_turn(w, (size_t)w->lattice.n_candidates)) {
      write_marginals(w, st, v);
      if (job->task == TASK_CHANGES) {
        write_changes(w, st, v);
      }
    }
    if (job->task == TASK_TOP_SETS || (slt_needs_regressions(job) && job->nodes[v].context >= 0)) {
      summarise(w, st, v);
    }
  }
}

#endif
