/* The g-prior regression of every parent set, in O(rank) a set.
 *
 * Sets are visited depth first. Adding a column to the Cholesky factor also
 * sweeps it out of all later columns, so a set's last column costs one
 * division. The factor is scalar and serves all lanes. The raw score is
 *
 *   x(S) = (1 + g)^(rank / df) (1 - R2 g / (1 + g)),   e(S) = x(S)^(-df / 2). */
#ifndef SLT_SWEEP_H
#define SLT_SWEEP_H

#include "state.h"

/* Raw scores wait in the first vec of the entry that they will become. */
INLINE vec *raw_score(num *belief, size_t set) { return (vec *)(belief + set); }

/* Adds column c to the first `rank` and sweeps it out of the columns [from, to). */
INLINE void sweep_column(sweep *s, size_t rank, size_t c, size_t from, size_t to) {
  const size_t stride = s->stride;
  const size_t *column = s->column;
  const double *gram = s->design->gram + column[c] * s->design->n_columns;
  const double *earlier = s->factor;
  double *factor = s->factor + rank * stride;
  double *norm = s->norm + rank * stride;
  vec *cross = s->cross + rank * stride;
  const double scale = 1 / sqrt(norm[c]);
  const vec projection = cross[c] * scale;
  s->left[rank + 1] = s->left[rank] - projection * projection;
  for (size_t x = from; x < to; x++) {
    double entry = gram[column[x]];
    for (size_t i = 0; i < rank; i++) {
      entry -= earlier[i * stride + c] * earlier[i * stride + x];
    }
    entry *= scale;
    factor[x] = entry;
    norm[stride + x] = norm[x] - entry * entry;
    cross[stride + x] = cross[x] - entry * projection;
  }
}

/* Adds those of the columns [from, to) that add rank, and returns the new rank. */
KERNEL size_t add_columns(sweep *s, size_t rank, size_t from, size_t to, size_t end) {
  for (size_t c = from; c < to && rank < (size_t)s->design->df; c++) {
    if (s->norm[rank * s->stride + c] >= SLT_RANK_TOLERANCE) {
      sweep_column(s, rank++, c, c + 1, end);
    }
  }
  return rank;
}

INLINE vec score_at(const sweep *s, size_t rank, vec left) {
  return s->price[rank] * (1 + s->design->g * vec_max(left, vec_of(0)));
}

INLINE vec score_of(const sweep *s, size_t rank) { return score_at(s, rank, s->left[rank]); }

INLINE void keep_score(sweep *s, vec *slot, vec score) {
  *slot = s->blend ? vec_select(s->lanes, score, *slot) : score;
  s->best = vec_min(s->best, vec_select(s->lanes, score, s->best));
}

/* The top sets of one run. Most candidates are one column of full rank. */
KERNEL void score_run(sweep *s, size_t rank, size_t from, size_t to, num *run) {
  const bool room = rank < (size_t)s->design->df && !s->blend;
  const double floor = room ? s->price[rank + 1] : 0;
  const double slope = floor * s->design->g;
  const size_t *start = s->start;
  const double *norm = s->norm + rank * s->stride;
  const vec *cross = s->cross + rank * s->stride;
  const vec before = floor + slope * s->left[rank];
  vec best = vec_of(INFINITY);
  for (size_t k = from; k < to; k++) {
    const size_t c = start[k];
    if (room && start[k + 1] == c + 1 && norm[c] >= SLT_RANK_TOLERANCE) {
      const vec score = vec_max(before - cross[c] * cross[c] * (slope / norm[c]), vec_of(floor));
      *raw_score(run, k) = score;
      best = vec_min(best, score);
    } else {
      keep_score(s, raw_score(run, k),
                 score_of(s, add_columns(s, rank, c, start[k + 1], start[k + 1])));
    }
  }
  s->best = vec_min(s->best, vec_select(s->lanes, best, s->best));
}

/* Entry (a, b) of the Gram matrix with the first `rank` columns swept out. */
INLINE double swept_entry(size_t rank, const sweep *s, size_t a, size_t b) {
  double entry = s->design->gram[s->column[a] * s->design->n_columns + s->column[b]];
#pragma GCC unroll 2
  for (size_t i = 0; i < rank; i++) {
    entry -= s->factor[i * s->stride + a] * s->factor[i * s->stride + b];
  }
  return entry;
}

/* The score of the columns `last`, c and c + 1 after the first `rank`, without storing a factor.
 * Every inhibited regulator has two columns. */
INLINE vec score_two_columns(size_t rank, const sweep *s, size_t last, size_t c) {
  const double *norm = s->norm + rank * s->stride;
  const vec *cross = s->cross + rank * s->stride;
  const double with_first = swept_entry(rank, s, last, c);
  const double with_second = swept_entry(rank, s, last, c + 1);
  const double inverse = 1 / norm[last];
  const double first = norm[c] - with_first * with_first * inverse;
  const double between = swept_entry(rank, s, c, c + 1) - with_first * with_second * inverse;
  const bool first_adds = first >= SLT_RANK_TOLERANCE;
  const double first_inverse = first_adds ? 1 / first : 0;
  const double second =
      norm[c + 1] - with_second * with_second * inverse - between * between * first_inverse;
  const bool second_adds = second >= SLT_RANK_TOLERANCE;
  const vec slope = cross[last] * inverse;
  const vec a = cross[c] - with_first * slope;
  const vec b = cross[c + 1] - with_second * slope - between * first_inverse * a;
  const vec left =
      s->left[rank + 1] - a * a * first_inverse - b * b * (second_adds ? 1 / second : 0);
  return score_at(s, rank + 1 + first_adds + second_adds, left);
}

/* The hot loop: the same for a prefix whose `last` column is not yet swept out
 * of the later ones. Doing that on the way saves storing the results. It
 * stops at the first candidate that is not one column of full rank. */
INLINE size_t sweep_and_score(size_t rank, sweep *s, size_t last, size_t from, size_t to,
                              num *run) {
  const size_t stride = s->stride;
  const size_t *start = s->start;
  const size_t *column = s->column;
  const double *gram = s->design->gram + column[last] * s->design->n_columns;
  const double *factor = s->factor;
  const double *norm = s->norm + rank * stride;
  const vec *cross = s->cross + rank * stride;
  const double inverse = 1 / norm[last];
  const double floor = s->price[rank + 2];
  const double slope = floor * s->design->g;
  const vec slope_of_last = cross[last] * inverse;
  const vec before = floor + slope * s->left[rank + 1];
  vec best = vec_of(INFINITY);
  size_t k = from;
  for (size_t c = start[k]; k < to && start[k + 1] == c + 1; k++, c++) {
    double entry = gram[column[c]];
#pragma GCC unroll 2
    for (size_t i = 0; i < rank; i++) {
      entry -= factor[i * stride + last] * factor[i * stride + c];
    }
    const double left = norm[c] - entry * entry * inverse;
    if (left < SLT_RANK_TOLERANCE) {
      break;
    }
    const vec product = cross[c] - entry * slope_of_last;
    const vec score = vec_max(before - product * product * (slope / left), vec_of(floor));
    prefetch(run + k);
    *raw_score(run, k) = score;
    best = vec_min(best, score);
  }
  s->best = vec_min(s->best, vec_select(s->lanes, best, s->best));
  return k;
}

/* The run of a prefix that ends in the single column `last`. */
KERNEL void score_last_run(sweep *s, size_t rank, size_t last, size_t from, size_t to, num *run) {
  for (size_t k = from; k < to; k++) {
    k = WITH_CONSTANT(rank, 0, 1, sweep_and_score, s, last, k, to, run);
    if (k < to && s->start[k + 1] == s->start[k] + 2 && rank + 3 <= (size_t)s->design->df) {
      keep_score(s, raw_score(run, k),
                 WITH_CONSTANT(rank, 0, 1, score_two_columns, s, last, s->start[k]));
    } else if (k < to) {
      sweep_column(s, rank, last, s->start[k], s->start[k + 1]);
      keep_score(
          s, raw_score(run, k),
          score_of(s, add_columns(s, rank + 1, s->start[k], s->start[k + 1], s->start[k + 1])));
    }
  }
}

/* Scores all sets that continue `prefix` with a candidate in [from, to). */
KERNEL void score_after(sweep *s, const slt_lattice *lattice, size_t prefix, size_t rank,
                        size_t from, size_t to, num *belief) {
  const size_t n = (size_t)lattice->n_candidates;
  const int levels = lattice->depth - lattice->size[prefix];
  if (levels == 1) {
    score_run(s, rank, from, to, belief + lattice->extend[prefix]);
    return;
  }
  const bool fuse = levels == 2 && rank + 2 <= (size_t)s->design->df && !s->blend;
  for (size_t k = from; k < to; k++) {
    const size_t set = lattice->extend[prefix] + k;
    const size_t c = s->start[k];
    if (fuse && s->start[k + 1] == c + 1 && s->norm[rank * s->stride + c] >= SLT_RANK_TOLERANCE) {
      num *run = belief + lattice->extend[set];
      sweep_column(s, rank, c, c, c);
      keep_score(s, raw_score(belief, set), score_of(s, rank + 1));
      score_last_run(s, rank, c, k + 1, n, run);
    } else {
      const size_t new_rank = add_columns(s, rank, c, s->start[k + 1], s->n_columns);
      keep_score(s, raw_score(belief, set), score_of(s, new_rank));
      score_after(s, lattice, set, new_rank, k + 1, n, belief);
    }
  }
}

/* Lists the design's columns that belong to the block's candidates. */
KERNEL void list_columns(const slt_worker *w, sweep *s) {
  const int *start = s->design->start;
  s->n_columns = 0;
  for (int c = 0; c < start[0]; c++) {
    s->column[s->n_columns++] = (size_t)c;
  }
  for (int k = 0; k < w->lattice.n_candidates; k++) {
    s->start[k] = s->n_columns;
    const int regulator = slt_lane_regulator(w, k, 0);
    for (int c = start[regulator]; c < start[regulator + 1]; c++) {
      s->column[s->n_columns++] = (size_t)c;
    }
  }
  s->start[w->lattice.n_candidates] = s->n_columns;
}

/* Starts on the design of lane `first`, for all lanes that share it, and scores the empty set. */
KERNEL void start_sweep(const slt_worker *w, sweep *s, int context, size_t first, num *belief) {
  const slt_job *job = w->job;
  const int id = job->design_of[slt_lane_cell(w, first, context)];
  const slt_design *design = job->designs + id;
  s->design = design;
  s->blend = first > 0;
  list_columns(w, s);
  for (size_t lane = 0; lane < LANES; lane++) {
    const bool shares = job->design_of[slt_lane_cell(w, lane, context)] == id;
    const size_t response =
        (size_t)job->column_of[slt_lane_cell(w, shares ? lane : first, context)];
    s->lanes[lane] = shares ? UINT64_MAX : 0;
    for (size_t c = 0; c < s->n_columns; c++) {
      s->cross[c][lane] = design->cross[response * design->n_columns + s->column[c]];
    }
  }
  for (size_t c = 0; c < s->n_columns; c++) {
    s->norm[c] = design->gram[s->column[c] * (design->n_columns + 1)];
  }
  s->left[0] = vec_of(1);
  s->price[0] = 1 / (1 + design->g);
  for (size_t rank = 1; rank <= job->max_rank && rank <= (size_t)design->df; rank++) {
    s->price[rank] = pow(1 + design->g, (double)rank / design->df) / (1 + design->g);
  }
  if (!s->blend) {
    s->best = vec_of(INFINITY);
  }
  s->base_rank = add_columns(s, 0, 0, s->start[0], s->n_columns);
  keep_score(s, raw_score(belief, 0), score_of(s, s->base_rank));
}

/* Whether a lane is the first with its design. */
KERNEL bool leads_design(const slt_worker *w, int context, size_t lane) {
  const int *design_of = w->job->design_of;
  size_t first = 0;
  while (design_of[slt_lane_cell(w, first, context)] !=
         design_of[slt_lane_cell(w, lane, context)]) {
    first++;
  }
  return first == lane;
}

/* Leaves the raw scores of a slice in `belief`, and their minimum so far in s->best. */
KERNEL void sweep_slice(const slt_lattice *lattice, size_t slice, sweep *s, num *belief) {
  score_after(s, lattice, 0, s->base_rank, (size_t)lattice->slice[slice].candidate,
              (size_t)lattice->slice[slice + 1].candidate, belief);
}

#endif
