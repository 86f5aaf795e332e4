/* Scores one setting of the kinetic model over all single parents, which lie
 * side by side in the lanes. O(rows parents responses), with no Gram matrix. */
#ifndef SLT_SCAN_H
#define SLT_SCAN_H

#include "../core/job.h"
#include "../core/kinetic.h"

#include <float.h>

/* What the intercept leaves of a constant column, as a share of its squared norm. */
#define CONSTANT_COLUMN 1e-22

/* Whitens columns in place, after following them if asked. */
KERNEL void whiten(const slt_course *course, const slt_step *step, bool follow, vec *x) {
  vec filter[SLT_N_STATES] = {{0}};
  vec level = vec_of(0);
  vec before = vec_of(0);
  for (size_t i = 0; i < course->n_rows; i++) {
    const slt_step *now = step + i;
    const bool starts = course->time[i] == 0;
    if (starts) {
      filter[1] = filter[2] = vec_of(0);
    }
    level = before + now->decay * (level - before);
    if (starts || !follow) {
      level = x[i];
    }
    before = x[i];
    filter[0] *= now->decay;
    const vec news = level - filter[0] - (now->push * filter[1] + now->start * filter[2]);
    for (int k = 0; k < SLT_N_STATES; k++) {
      filter[k] += now->gain[k] * news;
    }
    x[i] = now->scale * news;
  }
}

/* Removes a unit column from x, and returns what is left of its squared norm. */
KERNEL vec project_out(const vec *unit, size_t n, vec *x) {
  const vec along = vec_dot(unit, x, n);
  for (size_t i = 0; i < n; i++) {
    x[i] -= along * unit[i];
  }
  return vec_dot(x, x, n);
}

KERNEL void scale_to_unit(vec squares, bits kept, size_t n, vec *x) {
  const vec scale = vec_where(kept, vec_inverse_root(squares));
  for (size_t i = 0; i < n; i++) {
    x[i] *= scale;
  }
}

/* Makes a whitened column orthonormal to the `n_before` columns that lie before it, of
 * which the first is the intercept. Returns its squared norm, or 0 if it adds no rank. */
KERNEL vec orthonormalise(size_t n, size_t n_before, vec *x) {
  const vec *first = x - n_before * n;
  const vec whole = vec_dot(x, x, n);
  const vec centred = project_out(first, n, x);
  vec left = centred;
  for (size_t j = 1; j < n_before; j++) {
    left = project_out(first + j * n, n, x);
  }
  const bits adds = (bits)(centred > CONSTANT_COLUMN * whole + DBL_MIN) &
                    (bits)(left >= SLT_RANK_TOLERANCE * centred);
  scale_to_unit(left, adds, n, x);
  return vec_where(adds, left);
}

/* Fills `responses` as [group of 8][row][8] with unit columns, and `squares` with their norms. */
KERNEL void load_scan_responses(const slt_scan *scan, const slt_step *step, vec *x,
                                double *responses, double *squares) {
  const size_t n = scan->course.n_rows;
  for (size_t first = 0; first < (scan->n_responses + 7) / 8 * 8; first += LANES) {
    for (size_t lane = 0; lane < LANES; lane++) {
      for (size_t i = 0; i < n; i++) {
        x[i][lane] = first + lane < scan->n_responses ? scan->y[(first + lane) * n + i] : 0;
      }
    }
    whiten(&scan->course, step, false, x);
    const vec left = orthonormalise(n, 1, x);
    for (size_t lane = 0; lane < LANES; lane++) {
      const size_t response = first + lane;
      for (size_t i = 0; i < n; i++) {
        responses[(response / 8 * n + i) * 8 + response % 8] = x[i][lane];
      }
      if (response < scan->n_responses) {
        squares[response] = left[lane];
      }
    }
  }
}

/* Copies one slot of the parents from `first` on. Returns whether any of them has it. */
KERNEL bool load_slot(const slt_scan *scan, size_t slot, size_t first, vec *x) {
  const size_t n = scan->course.n_rows;
  bool any = false;
  for (size_t i = 0; i < n; i++) {
    x[i] = vec_of(0);
  }
  for (size_t lane = 0; lane < LANES && first + lane < scan->n_parents; lane++) {
    const int column = scan->slot[slot * scan->n_parents + first + lane];
    for (size_t i = 0; i < n && column >= 0; i++) {
      x[i][lane] = scan->x[(size_t)column * n + i];
      any = true;
    }
  }
  return any;
}

/* Takes from each response's 1 - R2 what a unit column explains. */
KERNEL void explain(const slt_scan *scan, const vec *x, const double *responses, vec *left) {
  const size_t n = scan->course.n_rows;
  for (size_t first = 0; first < scan->n_responses; first += 8) {
    const double *y = responses + first * n;
    vec sum[8] = {{0}};
    for (size_t i = 0; i < n; i++) {
#pragma GCC unroll 8
      for (size_t j = 0; j < 8; j++) {
        sum[j] += x[i] * y[i * 8 + j];
      }
    }
    for (size_t j = 0; j < 8; j++) {
      left[first + j] -= sum[j] * sum[j];
    }
  }
}

INLINE vec log_score(const slt_scan *scan, double df, vec rank, vec left) {
  const vec unexplained = (1 + scan->g * vec_max(left, vec_of(0))) / (1 + scan->g);
  return -0.5 * (log1p(scan->g) * rank + df * vec_log(unexplained));
}

/* Adds the parents in the lanes to each response's running sum, kept as {peak, sum}. */
KERNEL void add_parents(const slt_scan *scan, double df, size_t first, vec rank, const vec *left,
                        vec *running) {
  vec parent = vec_of(0);
  for (size_t lane = 0; lane < LANES; lane++) {
    parent[lane] = (double)(first + lane);
  }
  for (size_t r = 0; r < scan->n_responses; r++) {
    const bits real =
        (bits)(parent < (double)scan->n_parents) & (bits)(parent != vec_of(scan->itself[r]));
    const vec score = vec_select(real, log_score(scan, df, rank, left[r]), vec_of(-1e300));
    vec *own = running + 2 * r;
    const vec smaller = num_exp(-vec_abs(score - own[0]));
    own[1] = vec_select((bits)(score > own[0]), own[1] * smaller + 1, own[1] + smaller);
    own[0] = vec_max(own[0], score);
  }
}

KERNEL double total_of(const vec *running, double empty, size_t n_parents) {
  double peak = empty;
  for (size_t lane = 0; lane < LANES; lane++) {
    peak = fmax(peak, running[0][lane]);
  }
  double sum = exp(empty - peak);
  for (size_t lane = 0; lane < LANES; lane++) {
    sum += running[1][lane] * exp(running[0][lane] - peak) / (double)n_parents;
  }
  return peak + log(sum) - empty;
}

/* Adds the slots [from, to) to the `*n_held` columns in `basis`, and returns the new rank. */
KERNEL vec add_slots(const slt_scan *scan, const slt_step *step, double df, size_t first,
                     const size_t *bounds, vec rank, vec *basis, size_t *n_held,
                     const double *responses, vec *left) {
  const size_t n = scan->course.n_rows;
  for (size_t slot = bounds[0]; slot < bounds[1]; slot++) {
    vec *x = basis + *n_held * n;
    if (load_slot(scan, slot, first, x)) {
      whiten(&scan->course, step, true, x);
      const bits adds = (bits)(orthonormalise(n, (*n_held)++, x) > 0) & (bits)(rank < df);
      rank += vec_where(adds, vec_of(1));
      explain(scan, x, responses, left);
    }
  }
  return rank;
}

TARGET void SCANNER_NAME(const slt_scan *scan, const slt_step *step, double log_determinant,
                         void *scratch, double *responses, double *result) {
  const size_t n = scan->course.n_rows;
  const size_t q = scan->n_responses;
  const size_t ends[] = {0, scan->n_base, scan->n_linear, scan->n_slots};
  vec *basis = scratch;
  vec *left = basis + n * (scan->n_slots + 2);
  vec *empty = left + q + 8;
  vec *running = empty + q;
  double df = -1;
  for (size_t i = 0; i < n; i++) {
    basis[i] = vec_of(1);
    df += scan->course.counted[i];
  }
  whiten(&scan->course, step, false, basis);
  const vec intercept = vec_dot(basis, basis, n);
  scale_to_unit(intercept, (bits)(intercept > 0), n, basis);
  load_scan_responses(scan, step, basis + n, responses, result);
  for (size_t i = 0; i < 4 * q; i++) {
    running[i] = vec_of(i % 2 ? 0 : -1e300);
  }
  for (size_t first = 0; first < scan->n_parents; first += LANES) {
    size_t n_held = 1;
    vec rank = vec_of(0);
    for (size_t r = 0; r < q + 8; r++) {
      left[r] = vec_of(1);
    }
    for (size_t stage = SCAN_EMPTY; stage < N_SCAN_RESULTS; stage++) {
      rank = add_slots(scan, step, df, first, ends + stage, rank, basis, &n_held, responses, left);
      if (stage != SCAN_EMPTY) {
        add_parents(scan, df, first, rank, left, running + (stage - 1) * 2 * q);
      }
      for (size_t r = 0; r < q && first == 0 && stage == SCAN_EMPTY; r++) {
        empty[r] = log_score(scan, df, rank, left[r]);
      }
    }
  }
  for (size_t r = 0; r < q; r++) {
    const bool flat = result[r] <= 0;
    result[r] =
        flat ? 0 : empty[r][0] - (log_determinant + log(intercept[0]) + df * log(result[r])) / 2;
    for (size_t stage = SCAN_LINEAR; stage < N_SCAN_RESULTS; stage++) {
      const vec *own = running + ((stage - 1) * q + r) * 2;
      result[stage * q + r] = flat ? 0 : total_of(own, empty[r][0], scan->n_parents);
    }
  }
}

#endif
