/* The algorithm for one block. Each file in builds/ sets LANES and KERNEL_NAME,
 * includes a number system, and then includes this. */
#ifndef SLT_KERNEL_H
#define SLT_KERNEL_H

#include "draws.h"
#include "upward.h"

/* Tables need every entry to be exact, which only wide numbers promise. */
#if !defined(NARROW_RANGE) && !defined(UPWARD_ONLY)
#define MAKES_TABLES 1
#include "tables.h"
#endif
#ifndef UPWARD_ONLY
#include "downward.h"
#endif

KERNEL void infer(slt_worker *w, state *st) {
  const slt_job *job = w->job;
  pass_upward(w, st);
  if (!st->exact) {
    return;
  }
  if (slt_turn(w, 0)) {
    for (size_t lane = 0; lane < w->n_problems; lane++) {
      job->log_evidence[w->first_problem + lane] = st->log_evidence[lane];
      job->alone[w->first_problem + lane] = st->alone[lane];
    }
  }
  if (slt_needs_draws(job)) {
    pass_draws(w, st);
  }
#ifndef UPWARD_ONLY
  if (slt_needs_posterior(job)) {
    pass_downward(w, st);
  }
#endif
}

KERNEL slt_outcome run_block(slt_worker *w) {
  slt_arena arena = w->spare;
  state *st = slt_take(&arena, 0, 0);
  if (slt_turn(w, (size_t)w->lattice.n_candidates)) {
    reserve_state(w->job, &w->lattice, &arena);
    set_root_factors(w, st);
  } else if (w->paused) {
    return BLOCK_PAUSED;
  }
  switch (w->job->task) {
#ifdef MAKES_TABLES
  case TASK_SCORES:
    tabulate_scores(w, st);
    break;
  case TASK_ROOT_PRIOR:
    tabulate_root_prior(w, st);
    break;
  case TASK_SEND_UP:
  case TASK_SEND_DOWN:
    tabulate_message(w, st);
    break;
#endif
  default:
    infer(w, st);
  }
  if (w->paused) {
    return BLOCK_PAUSED;
  }
  return st->exact ? BLOCK_DONE : BLOCK_INEXACT;
}

const slt_kernel KERNEL_NAME = {reserve_state, run_block};

#endif
