/* One weighted choice, in a form that every number system can give. */
#ifndef SLT_CHOICE_H
#define SLT_CHOICE_H

#include <math.h>
#include <stddef.h>

typedef struct {
  double mantissa, exponent; /* the weight is mantissa * 2^exponent */
  int label;
} slt_option;

/* Returns an option's label. `uniform` is turned into a fresh uniform, its place
 * within the option chosen, so that a chain of choices inverts one distribution
 * function. Without `uniform`, the first option of largest exponent wins. */
static inline int slt_choose(slt_option *option, size_t n, double *uniform) {
  size_t chosen = 0;
  for (size_t i = 1; i < n; i++) {
    chosen = option[i].exponent > option[chosen].exponent ? i : chosen;
  }
  if (!uniform || n == 1) {
    return option[chosen].label;
  }
  const double largest = option[chosen].exponent;
  double total = 0;
  for (size_t i = 0; i < n; i++) {
    if (option[i].exponent != largest) {
      option[i].mantissa *= exp2(option[i].exponent - largest);
    }
    total += option[i].mantissa;
  }
  double left = *uniform * total;
  double within = 0;
  for (size_t i = 0; i < n && left >= 0; i++) {
    if (option[i].mantissa > 0) {
      chosen = i;
      within = left;
      left -= option[i].mantissa;
    }
  }
  *uniform = within / option[chosen].mantissa;
  return option[chosen].label;
}

#endif
