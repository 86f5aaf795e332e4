/* Logarithms with max in place of +. The sum over all joint states becomes the
 * best one, and a draw from the posterior becomes its mode. */
#ifndef SLT_NUMBER_H
#define SLT_NUMBER_H

#include "../core/choice.h"
#include "vector.h"

typedef vec num;

INLINE num num_zero(void) { return vec_of(-INFINITY); }
INLINE num num_one(void) { return vec_of(0); }
INLINE num num_add(num a, num b) { return vec_max(a, b); }
INLINE num num_mul(num a, num b) { return a + b; }
INLINE num num_select(bits mask, num yes, num no) { return vec_select(mask, yes, no); }
INLINE vec num_log(num x) { return x; }
INLINE num num_exp(vec x) { return x; }
INLINE slt_option num_option(num x, size_t lane, int label) {
  return (slt_option){1, x[lane], label};
}

/* A maximum has no marginals. */
#define UPWARD_ONLY 1

#endif
