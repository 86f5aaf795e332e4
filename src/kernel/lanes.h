/* The sweep of sweep.h for lanes that share no Gram matrix: responses with their
 * own rows, candidates or kinetics. Each lane's columns are laid side by side,
 * padded with zeros, and the factor is a vector. A column that adds no rank in
 * a lane is swept with a scale of 0 there, so the lanes never branch apart. */
#ifndef SLT_LANES_H
#define SLT_LANES_H

#include "../core/columns.h"
#include "sweep.h"

/* Centres a column within the rows that each lane uses, as slt_standardise() does. */
KERNEL void centre_column(const lanes *s, vec *x) {
  vec origin[SLT_N_CLASSES] = {{0}};
  vec sum[SLT_N_CLASSES] = {{0}};
  vec count[SLT_N_CLASSES] = {{0}};
  vec spread = vec_of(0);
  for (size_t i = 0; i < s->n_rows; i++) {
    const int c = s->row_class[i];
    const bits seen = s->used[i] & vec_is_number(x[i]);
    origin[c] = vec_select(seen & (bits)(count[c] == 0), x[i], origin[c]);
    const vec distance = vec_where(seen, x[i] - origin[c]);
    const vec size = vec_abs(distance);
    sum[c] += distance;
    count[c] += vec_where(seen, vec_of(1));
    spread = vec_max(spread, vec_where((bits)(size > SLT_ROUNDING * vec_abs(origin[c])), size));
  }
  for (int c = 0; c < SLT_N_CLASSES; c++) {
    sum[c] /= vec_max(count[c], vec_of(1));
  }
  const vec shrink = vec_where((bits)(spread >= DBL_MIN), 1 / spread);
  for (size_t i = 0; i < s->n_rows; i++) {
    const int c = s->row_class[i];
    x[i] = vec_where(s->used[i] & vec_is_number(x[i]), (x[i] - origin[c] - sum[c]) * shrink);
  }
  const vec squares = vec_dot(x, x, s->n_rows);
  const vec scale = vec_where((bits)(squares > 0), vec_inverse_root(squares));
  for (size_t i = 0; i < s->n_rows; i++) {
    x[i] *= scale;
  }
}

/* Copies a column for each lane, or zeros where it has none. */
KERNEL void gather_column(const lanes *s, const double *const *source, vec *x) {
  bool same = source[0];
  for (size_t lane = 1; lane < LANES; lane++) {
    same = same && source[lane] == source[0];
  }
  if (same) {
    for (size_t i = 0; i < s->n_rows; i++) {
      x[i] = vec_of(source[0][i]);
    }
    return;
  }
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t n = source[lane] ? s->design[lane]->n_rows : 0;
    for (size_t i = 0; i < s->n_rows; i++) {
      x[i][lane] = i < n ? source[lane][i] : 0;
    }
  }
}

/* Entry (a, b) of each lane's Gram matrix, before its updates. */
INLINE vec gather_entry(const lanes *s, size_t a, size_t b) {
  vec entry = vec_of(0);
  for (size_t lane = 0; lane < LANES; lane++) {
    const slt_design *design = s->design[lane];
    const int i = s->column[a * LANES + lane];
    const int j = s->column[b * LANES + lane];
    entry[lane] = i < 0 || j < 0 ? 0 : design->gram[(size_t)i * design->n_columns + (size_t)j];
  }
  return entry;
}

INLINE void compute_updated(size_t n, const lanes *s, size_t c, size_t from, size_t to, vec *row) {
  const vec *x = s->x + c * n;
  const vec *sign = s->y;
  const slt_design *design = s->design[0];
  const vec *others = s->x;
  const int *column = s->column;
  const double *gram =
      s->alike ? design->gram + (size_t)s->column[c * LANES] * design->n_columns : NULL;
  for (; from < to; from++) {
    vec entry = gram ? vec_of(gram[column[from * LANES]]) : gather_entry(s, c, from);
    for (size_t i = 0; i < n; i++) {
      entry += sign[i] * x[i] * others[from * n + i];
    }
    row[from] = entry;
  }
}

/* Entries [from, to) of row c of the Gram matrix. Four at a time share their loads of c. */
INLINE void compute_products(const lanes *s, size_t c, size_t from, size_t to, vec *row) {
  const size_t n = s->n_rows;
  const vec *x = s->x + c * n;
  if (s->updated) {
    WITH_CONSTANT(n, 1, 2, compute_updated, s, c, from, to, row);
    return;
  }
  for (; from + 4 <= to; from += 4) {
    vec_dot4(x, s->x + from * n, n, row + from);
  }
  for (; from < to; from++) {
    row[from] = vec_dot(x, s->x + from * n, n);
  }
}

/* Loads column c, whose place in each lane's design is known, from Gram matrices. */
KERNEL void load_updates(lanes *s, size_t c) {
  vec *x = s->x + c * s->n_rows;
  for (size_t lane = 0; lane < LANES; lane++) {
    const slt_design *design = s->design[lane];
    const int column = s->column[c * LANES + lane];
    const size_t first = (size_t)design->update_start[s->response[lane]];
    const size_t n = column < 0 ? 0 : (size_t)design->update_start[s->response[lane] + 1] - first;
    for (size_t i = 0; i < s->n_rows; i++) {
      x[i][lane] = i < n ? design->update[(first + i) * design->n_columns + (size_t)column] : 0;
    }
    s->cross[c][lane] =
        column < 0 ? 0 : design->cross[s->response[lane] * design->n_columns + (size_t)column];
    s->alike = s->alike && column == s->column[c * LANES];
  }
  compute_updated(s->n_rows, s, c, c, c + 1, s->norm);
}

/* The same from the columns themselves. */
KERNEL void load_column(lanes *s, size_t c) {
  const double *source[LANES];
  vec *x = s->x + c * s->n_rows;
  for (size_t lane = 0; lane < LANES; lane++) {
    const int column = s->column[c * LANES + lane];
    source[lane] =
        column < 0 ? NULL : s->design[lane]->x + (size_t)column * s->design[lane]->n_rows;
  }
  gather_column(s, source, x);
  if (s->row_class) {
    centre_column(s, x);
  }
  s->norm[c] = vec_dot(x, x, s->n_rows);
  s->cross[c] = vec_dot(x, s->y, s->n_rows);
}

/* Appends the columns of candidate k, or with k = -1 those of every model. */
KERNEL void load_candidate(const slt_worker *w, lanes *s, int k) {
  for (int slot = 0;; slot++) {
    int place[LANES];
    bool any = false;
    for (size_t lane = 0; lane < LANES; lane++) {
      const slt_design *design = s->design[lane];
      const int regulator = k < 0 ? -1 : slt_lane_regulator(w, k, lane);
      const int column = (k < 0 ? 0 : design->start[regulator]) + slot;
      const bool padding = k >= 0 && w->job->own_candidates && slt_lane_pair(w, k, lane) < 0;
      place[lane] = !padding && column < design->start[regulator + 1] ? column : -1;
      any = any || place[lane] >= 0;
    }
    if (!any) {
      return;
    }
    for (size_t lane = 0; lane < LANES; lane++) {
      s->column[s->n_columns * LANES + lane] = place[lane];
    }
    (s->updated ? load_updates : load_column)(s, s->n_columns++);
  }
}

/* Column c joins the `level` columns before it. */
INLINE void lanes_join(lanes *s, size_t level, size_t c) {
  const vec norm = s->norm[level * s->stride + c];
  const vec cross = s->cross[level * s->stride + c];
  const bits adds = (bits)(norm >= SLT_RANK_TOLERANCE) & (bits)(s->rank[level] < s->df);
  s->inverse[level] = vec_where(adds, vec_inverse(norm));
  s->left[level + 1] = s->left[level] - cross * s->inverse[level] * cross;
  s->rank[level + 1] = s->rank[level] + vec_where(adds, vec_of(1));
  s->price[level + 1] = vec_select(adds, s->price[level] * s->step, s->price[level]);
}

/* Row c of the Gram matrix, of which the entries [from, to) are then known. */
INLINE const vec *gram_row(const lanes *s, size_t c, size_t from, size_t to) {
  if (s->stored) {
    return s->gram + c * s->n_columns;
  }
  compute_products(s, c, from, to, s->gram);
  return s->gram;
}

/* Sweeps column c, which has joined, out of the columns [from, to). */
INLINE void lanes_sweep(lanes *s, size_t level, size_t c, const vec *gram, size_t from, size_t to) {
  const size_t stride = s->stride;
  const vec *inverse = s->inverse;
  vec *factor = s->factor;
  vec *norm = s->norm + level * stride;
  vec *cross = s->cross + level * stride;
  const vec slope = cross[c] * inverse[level];
  for (size_t x = from; x < to; x++) {
    vec entry = gram[x];
    for (size_t i = 0; i < level; i++) {
      entry -= factor[i * stride + c] * inverse[i] * factor[i * stride + x];
    }
    factor[level * stride + x] = entry;
    norm[stride + x] = norm[x] - entry * entry * inverse[level];
    cross[stride + x] = cross[x] - entry * slope;
  }
}

/* Adds the columns [from, to), sweeps them out of those up to `end`, and gives the new level. */
KERNEL size_t lanes_add(lanes *s, size_t level, size_t from, size_t to, size_t end) {
  for (size_t c = from; c < to; c++, level++) {
    lanes_join(s, level, c);
    lanes_sweep(s, level, c, gram_row(s, c, c + 1, end), c + 1, end);
  }
  return level;
}

INLINE vec lanes_score(const lanes *s, size_t level) {
  return s->price[level] * (1 + s->g * vec_max(s->left[level], vec_of(0)));
}

/* The hot loop: the top sets after a prefix whose `last` column has joined the `level` before it,
 * as far as their candidates have one column. That column is swept out of theirs on the way, and
 * nothing is stored. Returns where it stopped. */
INLINE size_t lanes_run(size_t level, const lanes *s, size_t last, const vec *gram, size_t from,
                        size_t to, num *run, vec *best) {
  const size_t stride = s->stride;
  const size_t *start = s->start;
  const vec *factor = s->factor;
  const vec *inverses = s->inverse;
  const vec *norm = s->norm + level * stride;
  const vec *cross = s->cross + level * stride;
  const vec inverse = inverses[level];
  const vec slope = cross[last] * inverse;
  const vec least_norm =
      vec_select((bits)(s->rank[level + 1] < s->df), vec_of(SLT_RANK_TOLERANCE), vec_of(INFINITY));
  const vec left = s->left[level + 1];
  const vec price = s->price[level + 1];
  const vec dearer = price * s->step;
  const vec g = s->g;
  vec least = *best;
  for (size_t c = start[from]; from < to && start[from + 1] == c + 1; from++, c++) {
    vec entry = gram[c];
#pragma GCC unroll 2
    for (size_t i = 0; i < level; i++) {
      entry -= factor[i * stride + last] * inverses[i] * factor[i * stride + c];
    }
    const vec rest = norm[c] - entry * entry * inverse;
    const vec product = cross[c] - entry * slope;
    const bits adds = (bits)(rest >= least_norm);
    const vec gain = vec_where(adds, product * product * vec_inverse(rest));
    const vec score = vec_select(adds, dearer, price) * (1 + g * vec_max(left - gain, vec_of(0)));
    prefetch(run + from);
    *raw_score(run, from) = score;
    least = vec_min(least, score);
  }
  *best = least;
  return from;
}

/* Scores the run [from, to) of such a prefix, and returns the best. */
KERNEL vec lanes_last_run(lanes *s, size_t level, size_t last, size_t from, size_t to, num *run) {
  const vec *gram = gram_row(s, last, last + 1, s->n_columns);
  vec best = vec_of(INFINITY);
  for (size_t k = from; k < to; k++) {
    k = WITH_CONSTANT(level, 0, 1, lanes_run, s, last, gram, k, to, run, &best);
    if (k < to) {
      /* Adding these columns overwrites only their own entries of the row. */
      const size_t end = s->start[k + 1];
      lanes_sweep(s, level, last, gram, s->start[k], end);
      *raw_score(run, k) = lanes_score(s, lanes_add(s, level + 1, s->start[k], end, end));
      best = vec_min(best, *raw_score(run, k));
    }
  }
  return best;
}

/* Scores all sets that continue `prefix` with a candidate in [from, to), and returns the best. */
KERNEL vec lanes_after(lanes *s, const slt_lattice *lattice, size_t prefix, size_t level,
                       size_t from, size_t to, num *belief) {
  const size_t n = (size_t)lattice->n_candidates;
  const int levels = lattice->depth - lattice->size[prefix];
  vec best = vec_of(INFINITY);
  for (size_t k = from; k < to; k++) {
    const size_t set = lattice->extend[prefix] + k;
    const size_t end = s->start[k + 1];
    const bool fuse = levels == 2 && end > s->start[k];
    size_t reached = lanes_add(s, level, s->start[k], end - fuse, levels == 1 ? end : s->n_columns);
    if (fuse) {
      lanes_join(s, reached++, end - 1);
    }
    prefetch(belief + set);
    *raw_score(belief, set) = lanes_score(s, reached);
    best = vec_min(best, *raw_score(belief, set));
    if (fuse) {
      num *run = belief + lattice->extend[set];
      best = vec_min(best, lanes_last_run(s, reached - 1, end - 1, k + 1, n, run));
    } else if (levels > 1) {
      best = vec_min(best, lanes_after(s, lattice, set, reached, k + 1, n, belief));
    }
  }
  return best;
}

KERNEL void load_signs(lanes *s) {
  for (size_t lane = 0; lane < LANES; lane++) {
    const int *start = s->design[lane]->update_start + s->response[lane];
    for (size_t i = 0; i < s->n_rows; i++) {
      const size_t update = (size_t)start[0] + i;
      s->y[i][lane] = update < (size_t)start[1] ? s->design[lane]->update_sign[update] : 0;
    }
  }
}

KERNEL void load_values(lanes *s) {
  const double *source[LANES];
  for (size_t lane = 0; lane < LANES; lane++) {
    source[lane] = s->design[lane]->y + s->response[lane] * s->design[lane]->n_rows;
  }
  gather_column(s, source, s->y);
  for (size_t i = 0; i < s->n_rows; i++) {
    s->used[i] = vec_is_number(s->y[i]);
    s->y[i] = vec_where(s->used[i], s->y[i]);
  }
}

KERNEL void load_responses(const slt_worker *w, lanes *s, int context) {
  s->n_rows = 0;
  s->alike = true;
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t cell = slt_lane_cell(w, lane, context);
    const size_t response = s->response[lane] = (size_t)w->job->column_of[cell];
    const slt_design *design = s->design[lane] = w->job->designs + w->job->design_of[cell];
    const int *start = design->update_start;
    const size_t n_rows = start ? (size_t)(start[response + 1] - start[response]) : design->n_rows;
    const int df = slt_design_df(design, response);
    s->n_rows = n_rows > s->n_rows ? n_rows : s->n_rows;
    s->alike = s->alike && design == s->design[0];
    s->df[lane] = df;
    s->g[lane] = slt_design_g(design, response);
    s->step[lane] = df > 0 ? pow(1 + s->g[lane], 1.0 / df) : 1;
  }
  s->row_class = s->design[0]->row_class;
  s->updated = s->design[0]->update_start;
  (s->updated ? load_signs : load_values)(s);
}

/* Leaves the raw scores in `belief`, and their minimum in st->sweep.best. */
KERNEL void sweep_lanes(slt_worker *w, state *st, int context, num *belief) {
  const slt_lattice *lattice = &w->lattice;
  const size_t row_effort = w->job->max_rows / 16;
  lanes *s = &st->lanes;
  if (slt_turn(w, (size_t)lattice->n_candidates * (1 + 16 * row_effort))) {
    load_responses(w, s, context);
    s->n_columns = 0;
    for (int k = -1; k < lattice->n_candidates; k++) {
      load_candidate(w, s, k);
      s->start[k + 1] = s->n_columns;
    }
    for (size_t c = 0; s->stored && c < s->n_columns; c++) {
      compute_products(s, c, c + 1, s->n_columns, s->gram + c * s->n_columns);
    }
    s->left[0] = vec_of(1);
    s->rank[0] = vec_of(0);
    s->price[0] = 1 / (1 + s->g);
    lanes_add(s, 0, 0, s->start[0], s->n_columns);
    st->sweep.best = *raw_score(belief, 0) = lanes_score(s, s->start[0]);
  }
  for (size_t i = 0; i < lattice->n_slices; i++) {
    const slt_slice *at = lattice->slice + i;
    if (slt_turn(w, (at[1].set - at[0].set) * (s->stored ? 1 : 1 + row_effort))) {
      const vec best = lanes_after(s, lattice, 0, s->start[0], (size_t)at[0].candidate,
                                   (size_t)at[1].candidate, belief);
      st->sweep.best = vec_min(st->sweep.best, best);
    }
  }
}

#endif
