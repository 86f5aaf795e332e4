/* Plain doubles: fast, and exact unless underflow matters, which range.h tests. */
#ifndef SLT_NUMBER_H
#define SLT_NUMBER_H

#include "../core/choice.h"
#include "vector.h"

#define NARROW_RANGE 1

/* The most that one operation can lose by underflow, with room to spare. */
#define UNDERFLOW_ERROR 1e-300

typedef vec num;

INLINE num num_zero(void) { return vec_of(0); }
INLINE num num_one(void) { return vec_of(1); }
INLINE num num_add(num a, num b) { return a + b; }
INLINE num num_mul(num a, num b) { return a * b; }
INLINE num num_div(num a, num b) { return a / vec_max(vec_of(UNDERFLOW_ERROR), b); }
INLINE num num_select(bits mask, num yes, num no) { return vec_select(mask, yes, no); }
INLINE vec num_plain(num x) { return x; }
INLINE vec num_log(num x) { return vec_log(x); }
INLINE slt_option num_option(num x, size_t lane, int label) {
  return (slt_option){x[lane], 0, label};
}

INLINE num num_exp(vec x) {
  vec exponent;
  const vec mantissa = vec_exp_parts(vec_min(vec_max(x, vec_of(-800)), vec_of(710)), &exponent);
  return vec_scale(mantissa, exponent);
}

#endif
