#include "squares.h"

#include "rows.h"
#include "spread.h"

#include <math.h>
#include <stdbool.h>

enum { MOST_ROUNDS = 12 };

static const double negligible = 1e-9;

/* The normal equations of one response. Each of their rows has the columns and then y. */
typedef struct {
  const slt_squares *job;
  size_t response, width;
  const double *y;
  double *dense;    /* [width][width] after solving: an inverse, and the coefficients */
  double *whole;    /* [column] the diagonal, before anything was taken from it */
  double *state;    /* [column] NaN, Inf, or 0 if it was solved for */
  double *slots;    /* [slot][width] after solving: each slot's mean row */
  double *mass;     /* [slot] its diagonal */
  double *raw_mass; /* [slot] the same, before the series took their share */
  double *row;      /* [width] */
  double *sum;      /* [width] */
  double *solution; /* [column] 0 if it was not solved for */
  double *solved;   /* [column] room for a row, 0 in the same columns */
  double *weight;   /* [row] */
  double *scaling;  /* [row] from a residual to a scaled one; two spare vectors follow */
} equations;

size_t slt_squares_scratch(const slt_squares *job) {
  const size_t width = job->n_columns + 1;
  return width * (width + 6) + job->n_slots * (width + 2) + 4 * job->n_rows;
}

static void fill(double *x, size_t n, double value) {
  for (size_t i = 0; i < n; i++) {
    x[i] = value;
  }
}

static void load_row(const equations *e, size_t i) {
  for (size_t j = 0; j + 1 < e->width; j++) {
    e->row[j] = e->job->x[i * (e->width - 1) + j];
  }
  e->row[e->width - 1] = e->y[i];
}

/* Adds to the upper triangle only. */
static void add_row(const equations *e, const double *row, int slot, double amount, double weight) {
  for (size_t j = 0; j + 1 < e->width; j++) {
    if (row[j] != 0) {
      slt_add_scaled(e->dense + j * (e->width + 1), row + j, weight * row[j], e->width - j);
    }
  }
  if (slot >= 0) {
    slt_add_scaled(e->slots + (size_t)slot * e->width, row, weight * amount, e->width);
    e->mass[slot] += weight * amount * amount;
  }
}

static double offset_ratio(const equations *e) {
  return e->job->ratio ? e->job->ratio[e->response] : 0;
}

static bool ends_series(const slt_squares *job, size_t i) {
  return i + 1 == job->n_rows || job->series[i + 1] != job->series[i];
}

/* An offset takes from each series its sum, as a further row of negative weight. */
static void accumulate(const equations *e) {
  const slt_squares *job = e->job;
  const double ratio = offset_ratio(e);
  double total = 0;
  double amount = 0;
  fill(e->dense, e->width * e->width, 0);
  fill(e->slots, job->n_slots * (e->width + 2), 0);
  fill(e->whole, e->width, 0);
  fill(e->sum, e->width, 0);
  for (size_t i = 0; i < job->n_rows; i++) {
    const double weight = e->weight[i];
    if (weight > 0) {
      load_row(e, i);
      add_row(e, e->row, job->slot[i], job->amount[i], weight);
      for (size_t j = 0; j < e->width; j++) {
        e->whole[j] += weight * e->row[j] * e->row[j];
      }
      slt_add_scaled(e->sum, e->row, weight, e->width);
      if (job->slot[i] >= 0) {
        e->raw_mass[job->slot[i]] += weight * job->amount[i] * job->amount[i];
      }
      total += weight;
      amount += weight * job->amount[i];
    }
    if (ratio > 0 && total > 0 && ends_series(job, i)) {
      add_row(e, e->sum, job->slot[i], amount, -1 / (total + 1 / ratio));
      fill(e->sum, e->width, 0);
      total = amount = 0;
    }
  }
}

static void eliminate_slots(const equations *e) {
  for (size_t s = 0; s < e->job->n_slots; s++) {
    double *row = e->slots + s * e->width;
    if (!(e->mass[s] > negligible * e->raw_mass[s])) {
      e->mass[s] = 0;
    }
    const double inverse = e->mass[s] > 0 ? 1 / e->mass[s] : 0;
    for (size_t j = 0; j < e->width; j++) {
      row[j] *= inverse;
    }
    add_row(e, row, -1, 0, -e->mass[s]);
  }
}

static void mirror(const equations *e) {
  for (size_t i = 0; i + 1 < e->width; i++) {
    for (size_t j = 0; j < i; j++) {
      e->dense[i * e->width + j] = e->dense[j * e->width + i];
    }
  }
}

/* One step of Gauss and Jordan, in place. */
static void pivot_on(const equations *e, size_t j) {
  double *pivot = e->dense + j * e->width;
  const double inverse = 1 / pivot[j];
  pivot[j] = 1;
  for (size_t l = 0; l < e->width; l++) {
    pivot[l] *= inverse;
  }
  for (size_t i = 0; i + 1 < e->width; i++) {
    double *row = e->dense + i * e->width;
    const double factor = row[j];
    if (i != j && factor != 0) {
      row[j] = 0;
      slt_add_scaled(row, pivot, -factor, e->width);
    }
  }
}

static bool is_left(const equations *e, size_t j) {
  return e->dense[j * (e->width + 1)] > negligible * e->whole[j];
}

/* With X0 taken out, notes which columns are left and what their equations are. */
static void keep_equations(const equations *e) {
  const slt_squares *job = e->job;
  const size_t k = job->n_columns - job->n_base;
  for (size_t j = job->n_base; j < job->n_columns; j++) {
    e->state[j] = is_left(e, j) ? INFINITY : NAN;
  }
  for (size_t i = 0; job->gram && i < k; i++) {
    const double *row = e->dense + (job->n_base + i) * e->width + job->n_base;
    const double *state = e->state + job->n_base;
    for (size_t j = 0; j < k; j++) {
      job->gram[(e->response * k + i) * k + j] = isnan(state[i] + state[j]) ? 0 : row[j];
    }
    job->cross[e->response * k + i] = isnan(state[i]) ? 0 : row[k];
  }
}

static void solve(const equations *e) {
  const slt_squares *job = e->job;
  accumulate(e);
  eliminate_slots(e);
  mirror(e);
  fill(e->state, e->width, NAN);
  for (size_t j = 0; j < job->n_columns; j++) {
    if (j == job->n_base) {
      keep_equations(e);
    }
    e->dense[j * (e->width + 1)] += job->ridge[j];
    if (is_left(e, j)) {
      pivot_on(e, j);
      e->state[j] = 0;
    }
  }
  for (size_t j = 0; j < job->n_columns; j++) {
    e->solution[j] = e->state[j] == 0 ? e->dense[(j + 1) * e->width - 1] : 0;
  }
}

/* A row's y less its fit. */
static double misfit(const equations *e, const double *row) {
  return row[e->width - 1] - slt_dot(row, e->solution, e->width - 1);
}

/* The variance of a row's fit, from the lower triangle of the inverse. */
static double spread(const equations *e, const double *row) {
  double total = 0;
  for (size_t i = 0; i + 1 < e->width; i++) {
    const double *inverse = e->dense + i * e->width;
    e->solved[i] = e->state[i] == 0 ? row[i] : 0;
    if (e->solved[i] != 0) {
      total += row[i] * (inverse[i] * row[i] + 2 * slt_dot(inverse, e->solved, i));
    }
  }
  return total;
}

/* Whether all solutions agree on a row's fit. */
static bool is_estimable(const equations *e, const double *row) {
  for (size_t d = 0; d + 1 < e->width; d++) {
    if (e->state[d] == 0 || e->whole[d] == 0) {
      continue;
    }
    double along = -row[d];
    double size = fabs(row[d]) / sqrt(e->whole[d]);
    for (size_t j = 0; j + 1 < e->width; j++) {
      if (e->state[j] == 0 && row[j] != 0) {
        along += row[j] * e->dense[j * e->width + d];
        size += fabs(row[j]) / sqrt(e->whole[j] + e->job->ridge[j]);
      }
    }
    if (fabs(along) > 1e-6 * size * sqrt(e->whole[d])) {
      return false;
    }
  }
  return true;
}

/* Loads a row less its slot's share, and gives what the slot adds to the variance of its fit. */
static double load_centred(const equations *e, size_t i) {
  const int slot = e->job->slot[i];
  const double amount = e->job->amount[i];
  load_row(e, i);
  if (slot < 0 || e->mass[slot] == 0) {
    return 0;
  }
  slt_add_scaled(e->row, e->slots + (size_t)slot * e->width, -amount, e->width);
  return amount * amount / e->mass[slot];
}

/* The residuals; and in the `first` round their scaling, by each row's leverage. */
static void find_residuals(const equations *e, double *residual, bool first) {
  for (size_t i = 0; i < e->job->n_rows; i++) {
    residual[i] = NAN;
    if (e->weight[i] > 0) {
      const double own = load_centred(e, i);
      residual[i] = misfit(e, e->row);
      if (first) {
        const double free = 1 - e->weight[i] * (own + spread(e, e->row));
        e->scaling[i] = free > 0.02 ? sqrt(e->weight[i] / free) : NAN;
      }
    }
  }
}

/* Beyond the limit, a row's trust falls with the fourth power of its residual. True if any
 * trust has changed by over a hundredth. */
static bool reweigh(const equations *e, const double *residual, double *trust) {
  bool changed = false;
  for (size_t i = 0; i < e->job->n_rows; i++) {
    const double excess = fabs(residual[i] * e->scaling[i]) / e->job->limit[e->response];
    const double now = excess > 1 ? fmax(1 / (excess * excess * excess * excess), 1e-6) : 1;
    if (fabs(now - trust[i]) > 0.01 * now) {
      changed = true;
      e->weight[i] *= now / trust[i];
      trust[i] = now;
    }
  }
  return changed;
}

static void write_estimates(const equations *e) {
  const slt_squares *job = e->job;
  const size_t p = job->n_columns;
  double *estimate = job->estimate + e->response * (p + job->n_slots);
  double *inflation = job->inflation + e->response * (p + job->n_slots);
  size_t n_filled = 0;
  for (size_t j = 0; j < p; j++) {
    fill(e->row, e->width, 0);
    e->row[j] = 1;
    estimate[j] = e->solution[j];
    inflation[j] = e->state[j];
    if (e->state[j] == 0) {
      inflation[j] = is_estimable(e, e->row) ? e->dense[j * (e->width + 1)] : INFINITY;
    }
  }
  fill(e->sum, e->width, 0);
  for (size_t s = 0; s < job->n_slots; s++) {
    const double *row = e->slots + s * e->width;
    estimate[p + s] = misfit(e, row);
    inflation[p + s] = NAN;
    if (e->mass[s] > 0) {
      inflation[p + s] = is_estimable(e, row) ? 1 / e->mass[s] + spread(e, row) : INFINITY;
      slt_add_scaled(e->sum, row, 1, e->width);
      n_filled++;
    }
  }
  job->shared[e->response] = n_filled ? spread(e, e->sum) / (double)(n_filled * n_filled) : 0;
}

static double count_parameters(const equations *e) {
  double count = 0;
  for (size_t j = 0; j < e->job->n_columns; j++) {
    count += e->state[j] == 0 ? 1 - e->job->ridge[j] * e->dense[j * (e->width + 1)] : 0;
  }
  for (size_t s = 0; s < e->job->n_slots; s++) {
    count += e->mass[s] > 0;
  }
  return count;
}

static void write_squares(const equations *e, const double *residual, const double *trust) {
  const slt_squares *job = e->job;
  const double ratio = offset_ratio(e);
  double squares = 0;
  double df = -count_parameters(e);
  double total = 0;
  double sum = 0;
  for (size_t i = 0; i < job->n_rows; i++) {
    const double weight = e->weight[i];
    if (weight > 0) {
      squares += weight * residual[i] * residual[i];
      df += 1;
      total += weight;
      sum += weight * residual[i];
    }
    if (trust[i] < 1) {
      const double own = load_centred(e, i);
      df -= (1 - trust[i]) * (1 - weight * (own + spread(e, e->row)));
    }
    if (ratio > 0 && total > 0 && ends_series(job, i)) {
      squares -= sum * sum / (total + 1 / ratio);
      df -= isinf(ratio) ? 1 : 0;
      total = sum = 0;
    }
  }
  job->df[e->response] = df > 0.01 ? df : 0;
  job->squares[e->response] = df > 0.01 ? fmax(squares, 0) : 0;
}

static equations lay_out(const slt_squares *job, size_t response, double *scratch) {
  equations e = {.job = job, .response = response, .width = job->n_columns + 1};
  e.y = job->y + response * job->n_rows;
  e.dense = scratch;
  e.whole = e.dense + e.width * e.width;
  e.state = e.whole + e.width;
  e.row = e.state + e.width;
  e.sum = e.row + e.width;
  e.solution = e.sum + e.width;
  e.solved = e.solution + e.width;
  e.slots = e.solved + e.width;
  e.mass = e.slots + job->n_slots * e.width;
  e.raw_mass = e.mass + job->n_slots;
  e.weight = e.raw_mass + job->n_slots;
  e.scaling = e.weight + job->n_rows;
  return e;
}

void slt_squares_solve(const slt_squares *job, size_t response, double *scratch) {
  const equations e = lay_out(job, response, scratch);
  const size_t n = job->n_rows;
  double *residual = job->residual ? job->residual + response * n : e.scaling + n;
  double *trust = job->trust ? job->trust + response * n : e.scaling + 2 * n;
  for (size_t i = 0; i < n; i++) {
    const double weight = job->weight ? job->weight[response * n + i] : 1;
    e.weight[i] = weight > 0 && !isnan(e.y[i]) ? weight : 0;
    e.scaling[i] = NAN;
    trust[i] = 1;
  }
  int round = 0;
  do {
    solve(&e);
    find_residuals(&e, residual, round == 0);
  } while (job->limit && ++round < MOST_ROUNDS && reweigh(&e, residual, trust));
  write_estimates(&e);
  write_squares(&e, residual, trust);
  double *scaled = job->scaled ? job->scaled + response * n : e.scaling;
  for (size_t i = 0; i < n; i++) {
    scaled[i] = residual[i] * e.scaling[i];
  }
  slt_spread(scaled, n, e.weight, job->spread + response * SLT_N_SPREAD);
}
