/* Joint draws, from the root down. A child's set is found by walking back
 * through the stages of its upward message: through D it drops members of the
 * parent's set, and through U it gains others. That is O(depth) choices among
 * at most n_candidates options, never a pass over the lattice. */
#ifndef SLT_DRAWS_H
#define SLT_DRAWS_H

#include "transform.h"

enum { STOP = -1 };

KERNEL void drop_members(const slt_lattice *lattice, const flow *f, size_t lane, slt_option *option,
                         double *uniform, slt_set *set) {
  const int depth = lattice->depth;
  for (int stage = set->size; stage > 0;) {
    set->size--;
    const size_t prefix = slt_set_index(lattice, set);
    const size_t last = (size_t)set->member[set->size++];
    const size_t index = lattice->extend[prefix] + last;
    option[0] = num_option(
        set->size < depth ? f->down[index]
                          : num_mul(num_mul(f->inner[depth], f->shared[depth]), f->source[index]),
        lane, STOP);
    for (int t = 0; t < stage; t++) {
      const size_t face =
          t + 1 == set->size ? prefix : lattice->extend[slt_faces(lattice, prefix)[t]] + last;
      option[t + 1] = num_option(f->down[(size_t)t * lattice->n_lower + face], lane, t);
    }
    stage = slt_choose(option, (size_t)stage + 1, uniform);
    if (stage != STOP) {
      set->size--;
      for (int t = stage; t < set->size; t++) {
        set->member[t] = set->member[t + 1];
      }
    }
  }
}

/* Lists as options the candidates that can be inserted at position t of the set. */
KERNEL size_t list_insertions(const slt_lattice *lattice, const flow *f, size_t lane,
                              const slt_set *set, int t, slt_option *option) {
  size_t head = 0;
  for (int i = 0; i < t; i++) {
    head = lattice->extend[head] + (size_t)set->member[i];
  }
  const int end = t < set->size ? set->member[t] : lattice->n_candidates;
  const bool top = set->size + 1 == lattice->depth;
  size_t n = 0;
  for (int k = lattice->next[head]; k < end; k++) {
    size_t index = lattice->extend[head] + (size_t)k;
    for (int i = t; i < set->size; i++) {
      index = lattice->extend[index] + (size_t)set->member[i];
    }
    option[n++] = num_option(top ? num_mul(f->inner[lattice->depth], f->source[index])
                                 : f->up[(size_t)(t + 1) * lattice->n_lower + index],
                             lane, k);
  }
  return n;
}

KERNEL void gain_members(const slt_lattice *lattice, const flow *f, size_t lane, slt_option *option,
                         double *uniform, slt_set *set) {
  for (int stage = 0; set->size < lattice->depth; stage++) {
    size_t n = 0;
    option[n++] = num_option(num_mul(f->inner[set->size], f->source[slt_set_index(lattice, set)]),
                             lane, STOP);
    for (int t = stage; t <= set->size; t++) {
      n += list_insertions(lattice, f, lane, set, t, option + n);
    }
    const int gained = slt_choose(option, n, uniform);
    if (gained == STOP) {
      return;
    }
    for (stage = set->size++; stage > 0 && set->member[stage - 1] > gained; stage--) {
      set->member[stage] = set->member[stage - 1];
    }
    set->member[stage] = gained;
  }
}

KERNEL void draw_node(const slt_worker *w, const state *st, size_t draw, size_t lane, size_t v) {
  const slt_job *job = w->job;
  const size_t problem = w->first_problem + lane;
  const flow *f = &st->node[v].message;
  slt_set *set = &st->node[v].drawn;
  double value =
      job->uniforms ? job->uniforms[(problem * job->n_sets + draw) * job->n_nodes + v] : 0;
  double *uniform = job->uniforms ? &value : NULL;
  set->size = 0;
  if (job->nodes[v].parent >= 0) {
    *set = st->node[job->nodes[v].parent].drawn;
    drop_members(&w->lattice, f, lane, st->option, uniform, set);
  }
  if (f->up) {
    gain_members(&w->lattice, f, lane, st->option, uniform, set);
  }
  const size_t place = (draw * job->n_nodes + v) * job->n_problems + problem;
  slt_write_set(w, lane, set, job->members + place * (size_t)job->depth);
}

KERNEL void pass_draws(slt_worker *w, state *st) {
  const slt_job *job = w->job;
  /* A root grows from the empty set, through U of its belief. */
  for (size_t v = 0; v < job->n_nodes; v++) {
    node_state *node = st->node + v;
    if (job->nodes[v].parent < 0) {
      fill(node->message.inner, 0, (size_t)w->lattice.depth + 1, num_one());
      node->message.source = node->belief;
      node->message.up = node->up;
      node->message.down = NULL;
      send(w, &node->message);
    }
  }
  for (size_t lane = 0; lane < w->n_problems; lane++) {
    for (size_t draw = 0; draw < job->n_sets && !w->paused; draw++) {
      if (slt_turn(w, job->n_nodes * (size_t)w->lattice.n_candidates)) {
        for (size_t v = 0; v < job->n_nodes; v++) {
          draw_node(w, st, draw, lane, v);
        }
      }
    }
  }
}

#endif
