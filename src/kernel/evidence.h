/* A context's evidence, from its designs or from cached scores, as a belief
 * whose largest entry, once boosted, is 1. */
#ifndef SLT_EVIDENCE_H
#define SLT_EVIDENCE_H

#include "lanes.h"

/* -df / 2 of each lane: the log score is this times the log of the raw score. */
KERNEL vec score_exponent(const slt_worker *w, int context) {
  vec exponent = vec_of(0);
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t cell = slt_lane_cell(w, lane, context);
    const slt_design *design = w->job->designs + w->job->design_of[cell];
    exponent[lane] = -0.5 * slt_design_df(design, (size_t)w->job->column_of[cell]);
  }
  return exponent;
}

#ifdef NARROW_RANGE
/* (x * scale)^(-df / 2) by repeated squaring, four entries at a time to keep
 * the multipliers busy. Returns where it stopped. */
KERNEL size_t raise_by_squaring(num *x, size_t from, size_t to, vec scale, unsigned df) {
  const bool odd = df % 2;
  const unsigned power = odd ? df : df / 2;
  const unsigned second_bit = (1U << (31 - __builtin_clz(power))) >> 1;
  for (; from + 4 <= to; from += 4) {
    vec base[4];
    vec result[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
      base[i] = odd ? vec_inverse_root(x[from + i] * scale) : vec_inverse(x[from + i] * scale);
      result[i] = base[i];
    }
    for (unsigned bit = second_bit; bit; bit >>= 1) {
#pragma GCC unroll 4
      for (size_t i = 0; i < 4; i++) {
        result[i] *= result[i];
        if (power & bit) {
          result[i] *= base[i];
        }
      }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
      x[from + i] = result[i];
    }
  }
  return from;
}
#endif

KERNEL void raise_scores(num *belief, size_t from, size_t to, vec best, vec exponent) {
  const vec scale = 1 / best;
#ifdef NARROW_RANGE
  bool shared = exponent[0] < 0;
  for (size_t lane = 1; lane < LANES; lane++) {
    shared = shared && exponent[lane] == exponent[0];
  }
  if (shared) {
    from = raise_by_squaring(belief, from, to, scale, (unsigned)(-2 * exponent[0]));
  }
#endif
  for (size_t set = from; set < to; set++) {
    belief[set] = num_exp(exponent * vec_log(*raw_score(belief, set) * scale));
  }
}

#ifdef NARROW_RANGE
/* With few rows no score can overflow. A slice can then be raised while it is
 * still in the cache, and the scaling left to the range's boost. */
KERNEL bool evidence_in_one_pass(slt_worker *w, state *st, int context, node_state *node) {
  const slt_lattice *lattice = &w->lattice;
  const slt_design *design = w->job->designs + w->job->design_of[slt_lane_cell(w, 0, context)];
  bool bounded = design->df * log1p(design->g) < 600;
  for (size_t lane = 1; lane < w->n_problems; lane++) {
    bounded = bounded && !leads_design(w, context, lane);
  }
  if (!bounded) {
    return false;
  }
  const vec exponent = score_exponent(w, context);
  if (slt_turn(w, (size_t)lattice->n_candidates)) {
    start_sweep(w, &st->sweep, context, 0, node->belief);
  }
  EACH_SLICE(w, s) {
    sweep_slice(lattice, s, &st->sweep, node->belief);
    raise_scores(node->belief, s == 0 ? lattice->n_lower : lattice->slice[s].set,
                 lattice->slice[s + 1].set, vec_of(1), exponent);
  }
  if (slt_turn(w, lattice->n_lower)) {
    const vec log_best = exponent * vec_log(st->sweep.best);
    node->range = range_start(log_best - exponent * vec_log(node->belief[0]));
    node->range.boost = num_exp(-log_best);
    node->range.error *= vec_max(node->range.boost, vec_of(1));
    raise_scores(node->belief, 0, lattice->n_lower, vec_of(1), exponent);
  }
  return true;
}
#endif

KERNEL void evidence_from_designs(slt_worker *w, state *st, int context, node_state *node) {
  const bool shared =
      slt_design_is_shared(w->job->designs + w->job->design_of[slt_lane_cell(w, 0, context)]);
#ifdef NARROW_RANGE
  if (shared && evidence_in_one_pass(w, st, context, node)) {
    return;
  }
#endif
  const slt_slice *slice = w->lattice.slice;
  const vec exponent = score_exponent(w, context);
  if (!shared) {
    sweep_lanes(w, st, context, node->belief);
  }
  for (size_t lane = 0; shared && lane < w->n_problems; lane++) {
    if (leads_design(w, context, lane)) {
      if (slt_turn(w, (size_t)w->lattice.n_candidates)) {
        start_sweep(w, &st->sweep, context, lane, node->belief);
      }
      EACH_SLICE(w, s) {
        sweep_slice(&w->lattice, s, &st->sweep, node->belief);
      }
    }
  }
  if (slt_turn(w, 0)) {
    node->range = range_start(exponent * vec_log(st->sweep.best / *raw_score(node->belief, 0)));
  }
  EACH_SLICE(w, s) {
    raise_scores(node->belief, slice[s].set, slice[s + 1].set, st->sweep.best, exponent);
  }
}

/* Gathers one slice of the cache, whose lattice may have more candidates than the block's. */
KERNEL vec read_scores(const slt_worker *w, int context, size_t slice, num *belief, vec best) {
  const slt_lattice *lattice = &w->lattice;
  const slt_lattice *scored = &w->job->scored;
  const double *scores[LANES];
  for (size_t lane = 0; lane < LANES; lane++) {
    scores[lane] = w->job->scores + slt_lane_cell(w, lane, context) * scored->n_sets;
    if (slice == 0) {
      best[lane] = (*raw_score(belief, 0))[lane] = scores[lane][0];
    }
  }
  for (size_t prefix = slt_first_prefix(lattice, slice); prefix < lattice->slice[slice + 1].run;
       prefix++) {
    size_t run = scored->extend[0];
    for (int t = 0; t < lattice->size[prefix]; t++) {
      run = scored->extend[run + (size_t)slt_lane_regulator(w, slt_members(lattice, prefix)[t], 0)];
    }
    for (int k = lattice->next[prefix]; k < lattice->n_candidates; k++) {
      vec score = best;
#pragma GCC unroll 8
      for (size_t lane = 0; lane < LANES; lane++) {
        score[lane] = scores[lane][run + (size_t)slt_lane_regulator(w, k, 0)];
      }
      *raw_score(belief, lattice->extend[prefix] + (size_t)k) = score;
      best = vec_max(best, score);
    }
  }
  return best;
}

KERNEL void evidence_from_cache(slt_worker *w, state *st, int context, node_state *node) {
  const slt_slice *slice = w->lattice.slice;
  EACH_SLICE(w, s) {
    st->sweep.best = read_scores(w, context, s, node->belief, st->sweep.best);
  }
  EACH_SLICE(w, s) {
    const vec best = st->sweep.best;
    node->range = range_start(best);
    for (size_t set = slice[s].set; set < slice[s + 1].set; set++) {
      node->belief[set] = num_exp(*raw_score(node->belief, set) - best);
    }
  }
}

KERNEL void load_evidence(slt_worker *w, state *st, int context, node_state *node) {
  if (context < 0) {
    fill_with_ones(w, node->belief);
    if (slt_turn(w, 0)) {
      node->range = range_start(vec_of(0));
    }
  } else if (w->job->scores) {
    evidence_from_cache(w, st, context, node);
  } else {
    evidence_from_designs(w, st, context, node);
  }
}

#endif
