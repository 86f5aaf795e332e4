#include "columns.h"

#include <math.h>

enum { STRETCH = 16 };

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
      if (fabs(distance) > spread && fabs(distance) > SLT_ROUNDING * fabs(origin[c])) {
        spread = fabs(distance);
      }
    }
  }
  for (int c = 0; c < SLT_N_CLASSES; c++) {
    sum[c] /= count[c];
    centre[c] = origin[c] + sum[c];
  }
  /* Dividing by the spread first keeps the squares in range. */
  const double shrink = spread >= DBL_MIN ? 1 / spread : 0;
  double squares = 0;
  double excess = 0;
  for (size_t first = 0; first < n; first += STRETCH) {
    double part = 0;
    for (size_t i = first; i < n && i < first + STRETCH; i++) {
      const int c = row_class[i];
      column[i] = isnan(raw[i]) ? 0 : (raw[i] - origin[c] - sum[c]) * shrink;
      part += column[i] * column[i];
    }
    slt_add_exactly(&squares, &excess, part);
  }
  const double norm = sqrt(squares);
  const double scale = norm > 0 ? 1 / norm : 0;
  for (size_t i = 0; i < n; i++) {
    column[i] *= scale;
  }
  return norm * spread;
}
