/* Doubles with an exponent of their own: nothing underflows, and unlike a sum
 * of logarithms, a sum of these needs no exp() or log(). */
#ifndef SLT_NUMBER_H
#define SLT_NUMBER_H

#include "../core/choice.h"
#include "vector.h"

/* Zero is a number too small to matter, so that it needs no special case. */
#define LOG_OF_ZERO (-1e14)

/* mantissa * 2^exponent. Products bring the mantissa back to [1, 2); sums let it
 * grow, by the number of their terms at most. */
typedef struct {
  vec mantissa, exponent;
} num;

INLINE num num_normal(vec mantissa, vec exponent) {
  return (num){vec_mantissa(mantissa), exponent + vec_exponent(mantissa)};
}

INLINE num num_zero(void) { return (num){vec_of(1), vec_of(2 * LOG_OF_ZERO)}; }
INLINE num num_one(void) { return (num){vec_of(1), vec_of(0)}; }

INLINE num num_add(num a, num b) {
  const vec exponent = vec_max(a.exponent, b.exponent);
  return (num){vec_scale(a.mantissa, a.exponent - exponent) +
                   vec_scale(b.mantissa, b.exponent - exponent),
               exponent};
}

INLINE num num_mul(num a, num b) {
  return num_normal(a.mantissa * b.mantissa, a.exponent + b.exponent);
}

INLINE num num_div(num a, num b) {
  return num_normal(a.mantissa / b.mantissa, a.exponent - b.exponent);
}

INLINE num num_select(bits mask, num yes, num no) {
  return (num){vec_select(mask, yes.mantissa, no.mantissa),
               vec_select(mask, yes.exponent, no.exponent)};
}

/* For probabilities, which cannot overflow. */
INLINE vec num_plain(num x) { return vec_scale(x.mantissa, x.exponent); }
INLINE vec num_log(num x) { return vec_log_parts(x.mantissa, x.exponent); }

INLINE slt_option num_option(num x, size_t lane, int label) {
  return (slt_option){x.mantissa[lane], x.exponent[lane], label};
}

INLINE num num_exp(vec x) {
  vec exponent;
  const vec mantissa = vec_exp_parts(vec_max(x, vec_of(LOG_OF_ZERO)), &exponent);
  return (num){mantissa, exponent};
}

#endif
