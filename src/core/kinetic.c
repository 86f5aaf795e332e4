#include "kinetic.h"

#include <math.h>

typedef double covariance[SLT_N_STATES][SLT_N_STATES];

/* Moves the state's covariance to row i, and sets that row's a, r and e. */
static void advance(const slt_course *course, const slt_kinetics *kinetics, size_t i, covariance p,
                    slt_step *step) {
  const double process = 1 - kinetics->noise;
  if (i == 0 || course->time[i] == 0) {
    const double prior[SLT_N_STATES] = {process, kinetics->push, kinetics->start};
    for (int j = 0; j < SLT_N_STATES; j++) {
      for (int k = 0; k < SLT_N_STATES; k++) {
        p[j][k] = j == k ? prior[j] : 0;
      }
    }
    step[i] = (slt_step){.start = 1};
    return;
  }
  const double elapsed = fabs(course->time[i] - course->time[i - 1]) / kinetics->timescale;
  const double decay = exp(-elapsed);
  const double pushed = course->clock[i - 1] < kinetics->washout ? -expm1(-elapsed) : 0;
  step[i] = (slt_step){.decay = decay,
                       .push = decay * step[i - 1].push + pushed,
                       .start = decay * step[i - 1].start};
  for (int k = 0; k < SLT_N_STATES; k++) {
    p[0][k] *= decay;
    p[k][0] *= decay;
  }
  p[0][0] -= process * expm1(-2 * elapsed);
}

double slt_filter_steps(const slt_course *course, const slt_kinetics *kinetics, slt_step *step) {
  covariance p = {{0}};
  double log_determinant = 0;
  for (size_t i = 0; i < course->n_rows; i++) {
    advance(course, kinetics, i, p, step);
    slt_step *now = step + i;
    double link[SLT_N_STATES];
    for (int k = 0; k < SLT_N_STATES; k++) {
      link[k] = p[k][0] + p[k][1] * now->push + p[k][2] * now->start;
    }
    const double variance = kinetics->noise + link[0] + link[1] * now->push + link[2] * now->start;
    now->variance = fmax(variance, 1e-100);
    if (!course->observed[i]) {
      continue;
    }
    if (course->counted[i]) {
      now->scale = 1 / sqrt(now->variance);
      log_determinant += log(now->variance);
    }
    for (int j = 0; j < SLT_N_STATES; j++) {
      now->gain[j] = link[j] / now->variance;
      for (int k = 0; k < SLT_N_STATES; k++) {
        p[j][k] -= now->gain[j] * link[k];
      }
    }
  }
  return log_determinant;
}
