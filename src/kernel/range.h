/* Keeps plain doubles in range, and bounds what underflow has cost.
 *
 * All terms are positive, so rounding gives only small relative errors, and the
 * one real danger is a term that is flushed to 0. Each belief carries a bound
 * on the absolute error of any of its entries, scaled as the entries are. The
 * bound follows every product and rescaling up to the root, where it is the
 * posterior mass that may have been lost. The downward pass divides by the very
 * messages that went up, so it loses no more. Overflow ends as NaN and fails
 * the same test. The other number systems need none of this. */
#ifndef SLT_RANGE_H
#define SLT_RANGE_H

#include <stdbool.h>

typedef struct {
  num boost;     /* entries times this are at most 1 */
  vec log_scale; /* and those times exp(this) are the true values */
  vec error;     /* of the boosted entries */
} range;

/* The largest entries seen while a message is multiplied into a belief. */
typedef struct {
  vec message, product;
} peaks;

#ifdef NARROW_RANGE
#define LOST_MASS_ALLOWED 1e-30

INLINE range range_start(vec log_scale) {
  return (range){num_one(), log_scale, vec_of(UNDERFLOW_ERROR)};
}

INLINE void peaks_see(peaks *peak, num message, num product) {
  peak->message = vec_max(peak->message, message);
  peak->product = vec_max(peak->product, product);
}

/* The most that any of these factors by size can enlarge an error. */
INLINE vec amplification(const num *by_size, int depth) {
  vec largest = vec_of(1);
  for (int k = 0; k <= depth; k++) {
    largest = vec_max(largest, by_size[k]);
  }
  return largest;
}

/* The error of a weighted mean of a belief, computed with that amplification.
 * Either an entry or the factor that holds the boost can underflow. */
INLINE vec error_of_mean(const range *belief, vec amplified, double n_operations) {
  const vec imbalance = vec_max(belief->boost, 1 / belief->boost);
  return (belief->error + n_operations * UNDERFLOW_ERROR * imbalance) * amplified;
}

INLINE void range_absorb(range *parent, const range *child, vec message_error, peaks peak) {
  const vec error = parent->error * (peak.message + message_error) + message_error +
                    UNDERFLOW_ERROR * parent->boost;
  parent->boost = 1 / peak.product;
  parent->error = error * parent->boost;
  parent->log_scale += child->log_scale + vec_log(peak.product);
}

INLINE bool range_is_exact(num total, vec error) {
  bool exact = true;
  for (size_t lane = 0; lane < LANES; lane++) {
    exact = exact && isfinite(total[lane]) && error[lane] < LOST_MASS_ALLOWED * total[lane];
  }
  return exact;
}

#else
INLINE range range_start(vec log_scale) { return (range){num_one(), log_scale, vec_of(0)}; }
INLINE void range_add_scale(range *parent, const range *child) {
  parent->log_scale += child->log_scale;
}
#define peaks_see(peak, message, product) ((void)0)
#define range_absorb(parent, child, message_error, peak) range_add_scale(parent, child)
#define range_is_exact(total, error) true
#endif

#endif
