/* A context's belief before any prior has touched it, kept from one run of a job for the next.
 * Copying it takes a third of the time of scoring it. Only plain doubles are recorded, and a
 * block that had to give them up has left zeros for the contexts that it did not reach. */
#ifndef SLT_RECORD_H
#define SLT_RECORD_H

#include "state.h"

#ifdef NARROW_RANGE
/* A record is aligned only as a double is. */
typedef vec loose_vec __attribute__((aligned(sizeof(double))));

INLINE size_t place_in_record(const slt_worker *w, int context) {
  return w->recorded + (size_t)context * (SLT_RANGE_VECTORS + w->lattice.n_sets) * LANES;
}

KERNEL void record_belief(slt_worker *w, int context, const node_state *node) {
  if (context < 0 || !w->job->record) {
    return;
  }
  const slt_slice *slice = w->lattice.slice;
  loose_vec *own = (loose_vec *)(w->job->record + place_in_record(w, context));
  EACH_SLICE(w, s) {
    own[0] = node->range.boost;
    own[1] = node->range.log_scale;
    own[2] = node->range.error;
    for (size_t set = slice[s].set, end = slice[s + 1].set; set < end; set++) {
      own[SLT_RANGE_VECTORS + set] = node->belief[set];
    }
  }
}

/* False if the belief was not recorded. */
KERNEL bool replay_belief(slt_worker *w, int context, node_state *node) {
  if (context < 0 || !w->job->replay || w->job->replay[place_in_record(w, context)] == 0) {
    return false;
  }
  const slt_slice *slice = w->lattice.slice;
  const loose_vec *own = (const loose_vec *)(w->job->replay + place_in_record(w, context));
  num *belief = node->belief;
  EACH_SLICE(w, s) {
    node->range = (range){own[0], own[1], own[2]};
    for (size_t set = slice[s].set, end = slice[s + 1].set; set < end; set++) {
      belief[set] = own[SLT_RANGE_VECTORS + set];
    }
  }
  return true;
}

#else
#define record_belief(w, context, node) ((void)0)
#define replay_belief(w, context, node) false
#endif

#endif
