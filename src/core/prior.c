#include "prior.h"

#include <math.h>

static double log_add(double a, double b) {
  const double high = fmax(a, b);
  return high == -INFINITY ? high : high + log1p(exp(-fabs(a - b)));
}

/* log choose(n, k) for k = 0 .. depth. */
static void log_choose_row(int n, int depth, double *row) {
  row[0] = 0;
  for (int k = 1; k <= depth; k++) {
    row[k] = k > n ? -INFINITY : row[k - 1] + log((double)(n - k + 1) / k);
  }
}

/* log x^k from log x, with 0^0 = 1. */
static double log_power(double log_x, int k) { return k == 0 ? 0 : k * log_x; }

/* log Z(A) for |A| = size: the child keeps some of A and gains some of the rest. */
static double log_normaliser(const slt_node *node, const double *log_eta, int n_candidates,
                             int depth, int size) {
  double keeps[SLT_MAX_DEPTH + 1];
  double gains[SLT_MAX_DEPTH + 1];
  const int most_gained = node->gain > 0 ? depth : 0;
  const double log_gain = log(node->gain);
  const double log_loss = log(node->loss);
  log_choose_row(size, size, keeps);
  log_choose_row(n_candidates - size, most_gained, gains);
  double total = -INFINITY;
  for (int kept = 0; kept <= size; kept++) {
    for (int gained = 0; gained <= most_gained && kept + gained <= depth; gained++) {
      total = log_add(total, keeps[kept] + gains[gained] + log_power(log_gain, gained) +
                                 (size - kept) * log_loss + log_eta[kept + gained]);
    }
  }
  return total;
}

void slt_branch_factors(const slt_job *job, const slt_node *node, int n_candidates, int depth,
                        slt_branch *branch) {
  double log_eta[SLT_MAX_DEPTH + 1];
  log_choose_row(job->eta_size, depth, log_eta);
  for (int k = 0; k <= depth; k++) {
    log_eta[k] = node->multiplicity ? -log_eta[k] : 0;
  }
  const double log_loss = log(node->loss);
  double step = -log_loss;
  double log_r = 0;
  if (node->gain > 0) {
    step = log(node->gain);
    const double log_product = fmin(step + log_loss, 0);
    log_r = job->task == TASK_MAP ? -log_product : log(-expm1(log_product)) - log_product;
  }
  double largest = -INFINITY;
  for (int k = 0; k <= depth; k++) {
    branch->inner[k] = k * step + log_eta[k];
    largest = fmax(largest, branch->inner[k]);
  }
  for (int k = 0; k <= depth; k++) {
    branch->inner[k] -= largest;
    branch->shared[k] = log_power(log_r, k);
    branch->outer[k] =
        largest + k * log_loss - log_normaliser(node, log_eta, n_candidates, depth, k);
  }
}

double slt_root_factors(const slt_job *job, size_t problem, int depth, double *by_size) {
  const double *weight = job->weight + job->pair[problem];
  const int n = job->pair[problem + 1] - job->pair[problem];
  double shift = n > 0 ? weight[0] : 0;
  bool equal = true;
  for (int j = 0; j < n; j++) {
    equal = equal && weight[j] == weight[0];
    shift = fmax(shift, weight[j]);
  }
  /* mass[k] sums over the sets of size k: an elementary symmetric polynomial. */
  double mass[SLT_MAX_DEPTH + 1];
  log_choose_row(equal ? n : 0, depth, mass);
  for (int j = 0; j < n && !equal; j++) {
    for (int k = depth; k > 0; k--) {
      mass[k] = log_add(mass[k], mass[k - 1] + weight[j] - shift);
    }
  }
  double total = -INFINITY;
  log_choose_row(job->eta_size, depth, by_size);
  for (int k = 0; k <= depth; k++) {
    by_size[k] = k * shift - by_size[k];
    total = log_add(total, by_size[k] + mass[k]);
  }
  for (int k = 0; k <= depth; k++) {
    by_size[k] -= total;
  }
  return shift;
}
