/* Measures of some numbers that a few wild ones do not move. NaN counts as absent. */
#ifndef SLT_SPREAD_H
#define SLT_SPREAD_H

#include <stddef.h>

enum { SLT_SQUARES, SLT_COUNT, SLT_N_SPREAD };

/* The median, or NaN. `scratch` holds n doubles. */
double slt_median(const double *x, size_t n, double *scratch);

/* The sum of squares of the numbers within three standard deviations of 0, as the median shows
 * those, and their count. The sum is raised to what normal noise would give without the cut. */
void slt_spread(const double *x, size_t n, double *scratch, double result[SLT_N_SPREAD]);

#endif
