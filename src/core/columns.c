#include "columns.h"

#include <float.h>
#include <math.h>

/* A spread this small, against the values, is rounding error. */
#define ROUNDING (8 * DBL_EPSILON)

double slt_standardise(const double *raw, const int *row_class, size_t n, double *column,
                       double *centre) {
  /* Measuring from a value of the column keeps a large offset out of the sums. */
  double origin[SLT_N_CLASSES] = {NAN, NAN};
  double sum[SLT_N_CLASSES] = {0, 0};
  double count[SLT_N_CLASSES] = {0, 0};
  double spread = 0;
  for (size_t i = 0; i < n; i++) {
    const int c = row_class[i];
    if (!isnan(raw[i])) {
      origin[c] = count[c] == 0 ? raw[i] : origin[c];
      const double distance = raw[i] - origin[c];
      sum[c] += distance;
      count[c]++;
      if (fabs(distance) > spread && fabs(distance) > ROUNDING * fabs(origin[c])) {
        spread = fabs(distance);
      }
    }
  }
  for (int c = 0; c < SLT_N_CLASSES; c++) {
    sum[c] /= count[c];
    centre[c] = origin[c] + sum[c];
  }
  /* Dividing by the spread first keeps the squares in range. */
  double squares = 0;
  double excess = 0;
  for (size_t i = 0; i < n; i++) {
    const int c = row_class[i];
    column[i] = isnan(raw[i]) || spread == 0 ? 0 : (raw[i] - origin[c] - sum[c]) / spread;
    slt_add_exactly(&squares, &excess, column[i] * column[i]);
  }
  const double norm = sqrt(squares);
  const double scale = norm > 0 ? 1 / norm : 0;
  for (size_t i = 0; i < n; i++) {
    column[i] *= scale;
  }
  return norm * spread;
}
