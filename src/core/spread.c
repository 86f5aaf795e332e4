#include "spread.h"

#include <math.h>

/* Of a chi-square with one degree of freedom: the median, and the mean below 9. */
static const double median_square = 0.4549364;
static const double cut_mean = 0.9733369;

/* Moves those of x[low, high) that are below `pivot`, or `also_equal`, to the front. */
static size_t partition(double *x, size_t low, size_t high, double pivot, int also_equal) {
  for (size_t i = low; i < high; i++) {
    const double value = x[i];
    x[i] = x[low];
    x[low] = value;
    low += (size_t)((value < pivot) | (also_equal & (value == pivot)));
  }
  return low;
}

/* Reorders n numbers, none of them NaN. The pivots follow a fixed pseudo-random sequence. */
static double median_in_place(double *x, size_t n) {
  const size_t middle = n / 2;
  size_t low = 0;
  size_t high = n;
  for (unsigned state = 1; high - low > 1; state = state * 1664525U + 1013904223U) {
    const double pivot = x[low + (state >> 8) % (high - low)];
    size_t cut = partition(x, low, high, pivot, 0);
    if (cut == low) {
      cut = partition(x, low, high, pivot, 1);
      high = middle < cut ? cut : high;
      low = middle < cut ? cut - 1 : cut;
    } else if (middle < cut) {
      high = cut;
    } else {
      low = cut;
    }
  }
  if (n == 0) {
    return NAN;
  }
  double below = n % 2 ? x[middle] : x[0];
  for (size_t i = 0; i < middle; i++) {
    below = x[i] > below ? x[i] : below;
  }
  return (below + x[middle]) / 2;
}

double slt_median(const double *x, size_t n, double *scratch) {
  size_t seen = 0;
  for (size_t i = 0; i < n; i++) {
    scratch[seen] = x[i];
    seen += !isnan(x[i]);
  }
  return median_in_place(scratch, seen);
}

void slt_spread(const double *x, size_t n, double *scratch, double result[SLT_N_SPREAD]) {
  size_t seen = 0;
  for (size_t i = 0; i < n; i++) {
    scratch[seen] = x[i] * x[i];
    seen += !isnan(x[i]);
  }
  const double reach = 9 * median_in_place(scratch, seen) / median_square;
  double squares = 0;
  double count = 0;
  for (size_t i = 0; i < seen; i++) {
    squares += scratch[i] <= reach ? scratch[i] : 0;
    count += scratch[i] <= reach;
  }
  result[SLT_SQUARES] = squares / cut_mean;
  result[SLT_COUNT] = count;
}
