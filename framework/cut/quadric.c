#include "cut/quadric.h"

#include <math.h>
#include <string.h>

/* The model's largest miss anywhere is taken to be at most this multiple of that at the checks. */
static const double miss_factor = 3;
/* A cubic that vanishes at the ends and the middle of [0, 1] has a slope of ten times its size. */
static const double slope_per_margin = 10;

/* One point towards each corner and one near the centre, with no symmetry or period in common. */
static const double checks[4][5][4] = {
    [1] = {{0.79, 0.21}, {0.17, 0.83}, {0.587, 0.413}},
    [2] = {{0.71, 0.22, 0.07}, {0.05, 0.76, 0.19}, {0.23, 0.04, 0.73}, {0.31, 0.36, 0.33}},
    [3] = {{0.68, 0.21, 0.04, 0.07},
           {0.03, 0.72, 0.19, 0.06},
           {0.05, 0.02, 0.70, 0.23},
           {0.18, 0.08, 0.05, 0.69},
           {0.29, 0.23, 0.31, 0.17}}};

/* A square or cube has one simplex for each order in which a path can take the axes (Kuhn). */
int simplices_of(rothe_shape shape, int dimension, simplex *parts) {
  static const int orders[MAX_SIMPLICES][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                               {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  const int count = shape == ROTHE_SIMPLEX ? 1 : dimension == 3 ? MAX_SIMPLICES : dimension;
  for (int k = 0; k < count; k++) {
    parts[k] = (simplex){.dimension = dimension};
    for (int corner = 1; corner <= dimension; corner++) {
      if (shape != ROTHE_SIMPLEX)
        memcpy(parts[k].corners[corner], parts[k].corners[corner - 1], sizeof(double[3]));
      parts[k].corners[corner][orders[k][corner - 1]] = 1;
    }
  }
  return count;
}

void simplex_point(const simplex *self, const double barycentric[4], double point[3]) {
  double sum[3] = {0};
  for (int corner = 0; corner <= self->dimension; corner++)
    for (int axis = 0; axis < 3; axis++)
      sum[axis] += barycentric[corner] * self->corners[corner][axis];
  memcpy(point, sum, sizeof sum);
}

double simplex_edge_square(const simplex *self, edge along) {
  double square = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double difference = self->corners[along.to][axis] - self->corners[along.from][axis];
    square += difference * difference;
  }
  return square;
}

simplex simplex_shortened(const simplex *self, edge along, double share) {
  simplex part = *self;
  for (int axis = 0; axis < 3; axis++)
    part.corners[along.to][axis] =
        (1 - share) * self->corners[along.from][axis] + share * self->corners[along.to][axis];
  return part;
}

int stencil_size(int dimension, int degree) {
  if (degree <= 1)
    return dimension + 1;
  return (dimension + 1) * (dimension + 2) / 2 + (degree > 2 ? dimension + 2 : 0);
}

void stencil_points(const simplex *self, int degree, double (*points)[3]) {
  const int corners = self->dimension + 1;
  int count = corners;
  memcpy(points, self->corners, corners * sizeof *points);
  for (int i = 1; degree > 1 && i < corners; i++)
    for (int j = 0; j < i; j++, count++)
      for (int axis = 0; axis < 3; axis++)
        points[count][axis] = (self->corners[i][axis] + self->corners[j][axis]) / 2;
  for (int k = 0; degree > 2 && k <= corners; k++)
    simplex_point(self, checks[self->dimension][k], points[count++]);
}

void quadric_fit(quadric *self, int dimension, int degree, const double *values) {
  size_t next = dimension + 1;
  self->dimension = dimension;
  self->margin = 0;
  for (int i = 0; i <= dimension; i++) {
    self->coefficients[i][i] = values[i];
    for (int j = 0; j < i; j++) {
      const double mean = (values[i] + values[j]) / 2;
      self->coefficients[i][j] = self->coefficients[j][i] =
          degree > 1 ? 2 * values[next++] - mean : mean;
    }
  }
  for (int k = 0; degree > 2 && k <= dimension + 1; k++) {
    const double miss = fabs(values[next++] - quadric_value(self, checks[dimension][k]));
    self->margin = MAX(self->margin, miss_factor * miss);
  }
}

double quadric_value(const quadric *self, const double barycentric[4]) {
  double sum = 0;
  for (int i = 0; i <= self->dimension; i++)
    for (int j = 0; j <= self->dimension; j++)
      sum += self->coefficients[i][j] * barycentric[i] * barycentric[j];
  return sum;
}

interval quadric_range(const quadric *self) {
  interval range = {self->coefficients[0][0], self->coefficients[0][0]};
  for (int i = 1; i <= self->dimension; i++)
    for (int j = 0; j <= i; j++)
      range = (interval){MIN(range.low, self->coefficients[i][j]),
                         MAX(range.high, self->coefficients[i][j])};
  return (interval){range.low - self->margin, range.high + self->margin};
}

VECTORIZED void quadric_ranges(int dimension, int degree, lane_rows values,
                               interval ranges[LANES]) {
  const double *next = values.data + (dimension + 1) * values.step;
  const int check_count = degree > 2 ? dimension + 2 : 0;
  double low[LANES], high[LANES], modelled[5][LANES] = {{0}}, margin[LANES] = {0};
  FOR_LANES (lane)
    low[lane] = high[lane] = values.data[lane];
  for (int i = 0; i <= dimension; i++)
    for (int j = degree > 1 ? 0 : i; j <= i; j++) {
      const double *a = values.data + i * values.step, *b = values.data + j * values.step;
      const double *middle = j < i ? next : a;
      double row[LANES];
      next += j < i ? values.step : 0;
      FOR_LANES (lane) {
        row[lane] = 2 * middle[lane] - (a[lane] + b[lane]) / 2;
        low[lane] = MIN(low[lane], row[lane]);
        high[lane] = MAX(high[lane], row[lane]);
      }
      for (int k = 0; k < check_count; k++) {
        const double weight = (1 + (j < i)) * checks[dimension][k][i] * checks[dimension][k][j];
        FOR_LANES (lane)
          modelled[k][lane] += weight * row[lane];
      }
    }
  for (int k = 0; k < check_count; k++, next += values.step)
    FOR_LANES (lane)
      margin[lane] = MAX(margin[lane], miss_factor * fabs(next[lane] - modelled[k][lane]));
  for (int lane = 0; lane < LANES; lane++)
    ranges[lane] = (interval){low[lane] - margin[lane], high[lane] + margin[lane]};
}

double quadric_bend(const quadric *self, edge along) {
  const double(*c)[4] = self->coefficients;
  return c[along.from][along.from] + c[along.to][along.to] - 2 * c[along.from][along.to];
}

interval quadric_bends(const quadric *self) {
  interval bends = {INFINITY, -INFINITY};
  for (int to = 1; to <= self->dimension; to++)
    for (int from = 0; from < to; from++) {
      const double bend = quadric_bend(self, (edge){from, to});
      bends = (interval){MIN(bends.low, bend), MAX(bends.high, bend)};
    }
  return bends;
}

double quadric_slope_margin(const quadric *self) { return slope_per_margin * self->margin; }

double quadric_steadiness(const quadric *self, edge along) {
  interval slopes = {INFINITY, -INFINITY};
  for (int corner = 0; corner <= self->dimension; corner++) {
    const double *row = self->coefficients[corner];
    const double slope = 2 * (row[along.to] - row[along.from]);
    slopes = (interval){MIN(slopes.low, slope), MAX(slopes.high, slope)};
  }
  const double greatest = MAX(slopes.high, -slopes.low);
  const double least = MAX(slopes.low, -slopes.high) - quadric_slope_margin(self);
  return greatest > 0 ? least / greatest : -1;
}
