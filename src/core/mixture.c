#include "mixture.h"

#include "rows.h"

#include <math.h>
#include <string.h>

/* One strength, in its unit. A message is a precision, and a mean times that. */
typedef struct {
  const slt_mixture *job;
  double df, n_seen, squares;
  double common; /* the variance of the error that all contexts share */
  size_t lone;
  double *own_precision, *own_weighted; /* [node] */
  double *precision, *weighted;         /* [node] from the node's subtree */
  double *mean, *variance;              /* [node] under one drift */
  double *slope;                        /* [node] of that mean on the root */
  double *first, *second;               /* [node] moments, summed over drifts */
  double *height, *scale;               /* [drift][root] */
} strength_state;

size_t slt_mixture_scratch(const slt_mixture *job) {
  return 9 * job->n_nodes + 2 * job->n_drifts * job->n_roots;
}

static strength_state load(const slt_mixture *job, size_t strength, double *scratch) {
  const size_t n = job->n_nodes;
  strength_state s = {.job = job, .df = job->df[strength]};
  s.own_precision = scratch;
  s.own_weighted = scratch + n;
  s.precision = scratch + 2 * n;
  s.weighted = scratch + 3 * n;
  s.mean = scratch + 4 * n;
  s.variance = scratch + 5 * n;
  s.first = scratch + 6 * n;
  s.second = scratch + 7 * n;
  s.slope = scratch + 8 * n;
  s.height = scratch + 9 * n;
  s.scale = s.height + job->n_drifts * job->n_roots;
  const double common = job->common ? job->common[strength] : 0;
  const double apart = sqrt(1 - common);
  double precision = 0;
  for (size_t v = 0; v < n; v++) {
    s.own_precision[v] = s.own_weighted[v] = s.first[v] = s.second[v] = 0;
    if (job->context[v] < 0) {
      continue;
    }
    const size_t at = (size_t)job->context[v] * job->n_strengths + strength;
    const double z = job->value[at] / (apart * job->error[at]);
    const double sharpness = job->unit[strength] / (apart * job->error[at]);
    if (isfinite(z) && sharpness > 0) {
      s.own_precision[v] = sharpness * sharpness;
      s.own_weighted[v] = z * sharpness;
      s.squares += z * z;
      s.n_seen += 1;
      precision += s.own_precision[v];
    }
  }
  s.common = precision > 0 ? common / (1 - common) * s.n_seen / precision : 0;
  return s;
}

/* The context that lies farthest from the mean of the others; of two, from 0. */
static size_t most_outlying(const strength_state *s) {
  double precision = 0;
  double weighted = 0;
  double most = -1;
  size_t lone = 0;
  for (size_t v = 0; v < s->job->n_nodes; v++) {
    precision += s->own_precision[v];
    weighted += s->own_weighted[v];
  }
  for (size_t v = 1; v < s->job->n_nodes; v++) {
    const double own = s->own_precision[v];
    const double gap = s->own_weighted[v] - (s->n_seen > 2 ? own * weighted / precision : 0);
    const double score = gap * gap / (own * (s->n_seen > 2 ? 1 - own / precision : 1));
    if (own > 0 && score > most) {
      most = score;
      lone = v;
    }
  }
  return lone;
}

static double step_into(const strength_state *s, const double *drift, size_t v) {
  return drift[s->job->kind[v]] + (v == s->lone ? drift[SLT_LONE] : 0);
}

/* Sends messages up to the root. Gives the log determinant, and the squares that are left. */
static double send_up(const strength_state *s, const double *drift, double *squares) {
  double log_determinant = 0;
  double product = 1;
  double left = s->squares;
  double *restrict precision = s->precision;
  double *restrict weighted = s->weighted;
  memcpy(precision, s->own_precision, s->job->n_nodes * sizeof(double));
  memcpy(weighted, s->own_weighted, s->job->n_nodes * sizeof(double));
  for (size_t v = s->job->n_nodes; v-- > 1;) {
    const double step = step_into(s, drift, v);
    const double growth = 1 + precision[v] * step;
    const double kept = 1 / growth;
    left -= weighted[v] * weighted[v] * step * kept;
    precision[s->job->parent[v]] += precision[v] * kept;
    weighted[s->job->parent[v]] += weighted[v] * kept;
    product *= growth;
    if (product > 1e100) {
      log_determinant += log(product);
      product = 1;
    }
  }
  *squares = left;
  return log_determinant + log(product);
}

/* The log likelihood of each component, and the scale of the variances under it. */
static void weigh_components(const strength_state *s) {
  const slt_mixture *job = s->job;
  const double df = s->df + s->n_seen;
  const double least = s->squares < 2 * s->n_seen + 6 ? job->slight : 0;
  const double choice = s->n_seen > 1 ? 2 * log(s->n_seen) : 0;
  for (size_t d = 0; d < job->n_drifts; d++) {
    const double *drift = job->drift + d * SLT_N_STEPS;
    double squares = 0;
    double cost = NAN;
    for (size_t r = 0, c = d * job->n_roots; r < job->n_roots; r++, c++) {
      s->height[c] = -INFINITY;
      if (job->weight[c] <= least && c > 0) {
        continue;
      }
      if (isnan(cost)) {
        cost = send_up(s, drift, &squares) + (drift[SLT_LONE] > 0 ? choice : 0);
      }
      const double width = job->root[r] + s->common;
      const double growth = 1 + s->precision[0] * width;
      const double left = squares - s->weighted[0] * s->weighted[0] * width / growth;
      s->scale[c] = (s->df + (left > 0 ? left : 0)) / df;
      s->height[c] = -(cost + log(growth) + df * log(s->scale[c])) / 2;
    }
  }
}

/* Turns the heights from `first` on into shares of the largest, which it gives. */
static double exponentiate(const strength_state *s, size_t first, double *shares) {
  const size_t n = s->job->n_drifts * s->job->n_roots;
  double top = -INFINITY;
  for (size_t c = first; c < n; c++) {
    top = s->height[c] > top ? s->height[c] : top;
  }
  for (size_t c = first; c < n; c++) {
    shares[c] = s->height[c] - top > -40 ? exp(s->height[c] - top) : 0;
  }
  return top;
}

/* The moments of the root with the common error, and of that error, over the root's widths. */
typedef struct {
  double mean, second, error, error_second, product;
  double scale, width;
} root_moments;

static root_moments mix_roots(const strength_state *s, size_t d, const double *shares,
                              double share) {
  const slt_mixture *job = s->job;
  root_moments m = {0};
  for (size_t r = 0; r < job->n_roots; r++) {
    if (shares[r] > 0) {
      const double weight = shares[r] / share;
      const double width = job->root[r] + s->common;
      const double variance = width / (1 + s->precision[0] * width);
      const double mean = variance * s->weighted[0];
      const double scale = s->scale[d * job->n_roots + r];
      const double second = scale * variance + mean * mean;
      const double part = width > 0 ? s->common / width : 0;
      m.mean += weight * mean;
      m.second += weight * second;
      m.error += weight * part * mean;
      m.error_second += weight * part * (part * second + scale * job->root[r]);
      m.product += weight * part * second;
      m.scale += weight * scale;
      m.width += shares[r] * sqrt(job->root[r]);
    }
  }
  return m;
}

/* Makes the root the mean of its children that have data, each weighed by its step. */
static void centre_root(const strength_state *s, const double *drift, double scale) {
  double total = 0;
  double mean = 0;
  double slope = 0;
  double own = 0;
  for (size_t v = 1; v < s->job->n_nodes; v++) {
    if (s->job->parent[v] == 0 && s->precision[v] > 0) {
      const double step = step_into(s, drift, v);
      const double weight = 1 / (step + 1e-12);
      total += weight;
      mean += weight * s->mean[v];
      slope += weight * s->slope[v];
      own += weight * weight * s->slope[v] * step;
    }
  }
  if (total > 0) {
    s->mean[0] = mean / total;
    s->slope[0] = slope / total;
    s->variance[0] = s->slope[0] * s->slope[0] * s->variance[0] + scale * (own / total + 1) / total;
  }
}

/* Adds the moments of all nodes under one drift, whose components have the `shares`. Nodes are
 * linear in the root, so its widths are mixed first. Gives the root's width times its share. */
static double send_down(const strength_state *s, size_t d, const double *shares, double share) {
  const slt_mixture *job = s->job;
  const double *drift = job->drift + d * SLT_N_STEPS;
  double squares = 0;
  send_up(s, drift, &squares);
  const root_moments root = mix_roots(s, d, shares, share);
  s->mean[0] = root.mean;
  s->variance[0] = root.second - root.mean * root.mean;
  s->slope[0] = 1;
  for (size_t v = 1; v < job->n_nodes; v++) {
    const double step = step_into(s, drift, v);
    const double kept = 1 / (1 + s->precision[v] * step);
    s->mean[v] = kept * (s->mean[job->parent[v]] + step * s->weighted[v]);
    s->variance[v] = kept * (kept * s->variance[job->parent[v]] + root.scale * step);
    s->slope[v] = kept * s->slope[job->parent[v]];
  }
  if (job->context[0] < 0) {
    centre_root(s, drift, root.scale);
  }
  const double doubt = root.error_second - root.error * root.error;
  const double covariance = root.product - root.error * root.mean;
  for (size_t v = 0; v < job->n_nodes; v++) {
    const double mean = s->mean[v] - root.error;
    s->first[v] += share * mean;
    s->second[v] += share * (s->variance[v] + doubt - 2 * s->slope[v] * covariance + mean * mean);
  }
  return root.width;
}

static void write_posterior(const strength_state *s, size_t strength) {
  const slt_mixture *job = s->job;
  const size_t n = job->n_strengths;
  const double unit = job->unit[strength];
  const double null = s->height[0];
  double *shares = s->height;
  const double top = exponentiate(s, 1, shares);
  double steps[SLT_N_STEPS + 1] = {0};
  double total = 0;
  double used = 0;
  shares[0] = 0;
  for (size_t c = 1; c < job->n_drifts * job->n_roots; c++) {
    shares[c] *= job->weight[c];
    total += shares[c];
  }
  for (size_t d = 0; d < job->n_drifts; d++, shares += job->n_roots) {
    double share = 0;
    for (size_t r = 0; r < job->n_roots; r++) {
      share += shares[r];
    }
    if (share > 1e-7 * total) {
      steps[SLT_N_STEPS] += send_down(s, d, shares, share);
      for (size_t k = 0; k < SLT_N_STEPS; k++) {
        steps[k] += share * sqrt(job->drift[d * SLT_N_STEPS + k]);
      }
      used += share;
    }
  }
  for (size_t v = 0; v < job->n_nodes; v++) {
    const double mean = s->first[v] / used;
    job->mean[v * n + strength] = mean * unit;
    job->variance[v * n + strength] = fmax(s->second[v] / used - mean * mean, 0) * unit * unit;
  }
  for (size_t k = 0; k <= SLT_N_STEPS; k++) {
    job->steps[k * n + strength] = steps[k] * steps[k] / (used * used);
  }
  job->log_factor[strength] = top - null + log(total / (1 - job->weight[0]));
  job->lone[strength] = (double)s->lone;
}

void slt_mixture_solve(const slt_mixture *job, size_t strength, double *scratch) {
  strength_state s = load(job, strength, scratch);
  s.lone = most_outlying(&s);
  weigh_components(&s);
  if (job->likelihood) {
    exponentiate(&s, 0, job->likelihood + strength * job->n_drifts * job->n_roots);
  } else {
    write_posterior(&s, strength);
  }
}

void slt_mixture_expect(const double *likelihood, const double *worth, const double *weight,
                        size_t n_strengths, size_t n_components, double *count) {
  for (size_t c = 0; c < n_components; c++) {
    count[c] = 0;
  }
  for (size_t i = 0; i < n_strengths; i++) {
    const double *own = likelihood + i * n_components;
    slt_add_scaled(count, own, worth[i] / slt_dot(own, weight, n_components), n_components);
  }
  for (size_t c = 0; c < n_components; c++) {
    count[c] *= weight[c];
  }
}
