#include "regression.h"

#include <math.h>

#define TWO_OVER_PI 0.63661977236758134308
#define ROOT_OF_HALF 0.70710678118654752440

size_t slt_regression_scratch(size_t max_rank) { return max_rank * (max_rank + 3); }

static double dot(const double *x, const double *y, size_t n) {
  double sum[4] = {0};
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
    for (size_t k = 0; k < 4; k++) {
      sum[k] += x[i + k] * y[i + k];
    }
  }
  for (; i < n; i++) {
    sum[0] += x[i] * y[i];
  }
  return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

static double gram_entry(const slt_regression *regression, size_t a, size_t b) {
  const slt_design *design = regression->design;
  const size_t n = design->n_rows;
  if (!design->gram) {
    return dot(design->x + a * n, design->x + b * n, n);
  }
  double entry = design->gram[a * design->n_columns + b];
  if (design->update_start) {
    const int *start = design->update_start + regression->response;
    for (size_t i = (size_t)start[0]; i < (size_t)start[1]; i++) {
      const double *update = design->update + i * design->n_columns;
      entry += design->update_sign[i] * update[a] * update[b];
    }
  }
  return entry;
}

static double cross_entry(const slt_design *design, size_t response, size_t column) {
  const size_t n = design->n_rows;
  return design->gram ? design->cross[response * design->n_columns + column]
                      : dot(design->y + response * n, design->x + column * n, n);
}

/* Extends the inverse factor by one row, unless the column adds no rank. */
static bool add_column(slt_regression *regression, size_t column) {
  double *gram = regression->mean; /* free until the regression is solved */
  const size_t rank = regression->rank;
  if (rank >= (size_t)regression->df) {
    return false;
  }
  double left = gram_entry(regression, column, column);
  for (size_t i = 0; i < rank; i++) {
    gram[i] = gram_entry(regression, column, regression->column[i]);
    double sum = 0;
    for (size_t j = 0; j <= i; j++) {
      sum += regression->inverse[i * regression->stride + j] * gram[j];
    }
    regression->work[i] = sum;
    left -= sum * sum;
  }
  if (left < SLT_RANK_TOLERANCE) {
    return false;
  }
  double *row = regression->inverse + rank * regression->stride;
  row[rank] = 1 / sqrt(left);
  for (size_t j = 0; j < rank; j++) {
    double sum = 0;
    for (size_t i = j; i < rank; i++) {
      sum += regression->work[i] * regression->inverse[i * regression->stride + j];
    }
    row[j] = -sum * row[rank];
  }
  regression->column[regression->rank++] = column;
  return true;
}

void slt_regression_start(slt_regression *regression, const slt_design *design, size_t response,
                          size_t max_rank, double *scratch) {
  regression->design = design;
  regression->response = response;
  regression->df = slt_design_df(design, response);
  regression->g = slt_design_g(design, response);
  regression->rank = 0;
  regression->n_parents = 0;
  regression->stride = max_rank;
  regression->work = scratch;
  regression->mean = scratch + max_rank;
  regression->column = (void *)(scratch + 2 * max_rank);
  regression->inverse = scratch + 3 * max_rank;
  for (int column = 0; column < design->start[0]; column++) {
    add_column(regression, (size_t)column);
  }
}

void slt_regression_add(slt_regression *regression, int regulator) {
  const int *start = regression->design->start + regulator;
  int *place = regression->place + regression->n_parents++;
  *place = -1;
  if (regression->design->itself && regression->design->itself[regression->response] == regulator) {
    return;
  }
  for (int column = start[0]; column < start[1]; column++) {
    if (add_column(regression, (size_t)column) && column == start[0]) {
      *place = (int)regression->rank - 1;
    }
  }
}

void slt_regression_solve(slt_regression *regression, size_t response) {
  const slt_design *design = regression->design;
  double *cross = regression->work;
  const double shrinkage = regression->g / (1 + regression->g);
  double left = 1;
  regression->response = response;
  for (size_t i = 0; i < regression->rank; i++) {
    const double *row = regression->inverse + i * regression->stride;
    double projection = 0;
    cross[i] = cross_entry(design, response, regression->column[i]);
    for (size_t j = 0; j <= i; j++) {
      projection += row[j] * cross[j];
    }
    left -= projection * projection;
    regression->mean[i] = 0;
    for (size_t j = 0; j <= i; j++) {
      regression->mean[j] += shrinkage * projection * row[j];
    }
  }
  regression->unexplained = 1 / (1 + regression->g) + shrinkage * (left > 0 ? left : 0);
}

int slt_regression_shift(const slt_regression *regression, int regulator) {
  const slt_design *design = regression->design;
  const int column = design->shift[regulator];
  const double norm = column < 0 ? 0 : gram_entry(regression, (size_t)column, (size_t)column);
  for (size_t i = 0; norm >= SLT_RANK_TOLERANCE && i < regression->rank; i++) {
    const size_t other = regression->column[i];
    const double entry = gram_entry(regression, (size_t)column, other);
    if (entry * fabs(entry) >
        (1 - 2 * SLT_RANK_TOLERANCE) * norm * gram_entry(regression, other, other)) {
      return (int)i;
    }
  }
  return -1;
}

/* The normal deviate with the tail of Student's t, by the expansion of Hill (1970). From
 * MANY_DF degrees of freedom on, that tail is right to 1e-12. */
enum { MANY_DF = 40 };

static double normal_deviate(double tangent, int df) {
  const double a = df - 0.5;
  const double b = 48 * a * a;
  const double y = fmin(a * log1p(tangent * tangent), 2 * a);
  const double last = (((0.4 * y + 3.3) * y + 24) * y + 85.5) / (0.8 * y * y + 100 + b);
  return copysign((1 + (y + 3 - last) / b) * sqrt(y), tangent);
}

/* P(T <= t) on whole degrees of freedom, where tangent = t / sqrt(df). For few it is a
 * finite series in the cosine of that angle (Abramowitz and Stegun, 26.7.3-4). */
static double student_cdf(double tangent, int df) {
  if (df >= MANY_DF) {
    return erfc(-normal_deviate(tangent, df) * ROOT_OF_HALF) / 2;
  }
  const double cosine_squared = 1 / (1 + tangent * tangent);
  double series = 0;
  double term = 1;
  for (int k = 2 + df % 2; k <= df; k += 2) {
    series += term;
    term *= cosine_squared * (k - 1) / k;
  }
  const double central = df % 2 ? TWO_OVER_PI * (atan(tangent) + tangent * cosine_squared * series)
                                : tangent * sqrt(cosine_squared) * series;
  return (1 + central) / 2;
}

slt_coefficient slt_regression_coefficient(const slt_regression *regression, size_t place) {
  double diagonal = 0;
  for (size_t i = place; i < regression->rank; i++) {
    const double entry = regression->inverse[i * regression->stride + place];
    diagonal += entry * entry;
  }
  const double spread = regression->g / (1 + regression->g) * regression->unexplained * diagonal;
  const double mean = regression->mean[place];
  return (slt_coefficient){mean, regression->df > 2 ? spread / (regression->df - 2) : INFINITY,
                           student_cdf(mean / sqrt(spread), regression->df)};
}

void slt_regression_accumulate(const slt_regression *regression, double weight) {
  const slt_design *design = regression->design;
  double *total = design->coefficients + regression->response * design->n_columns;
  for (size_t i = 0; i < regression->rank; i++) {
    total[regression->column[i]] += weight * regression->mean[i];
  }
}
