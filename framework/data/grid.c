/* A table for each axis turns the position into an index, so the quadrature and the search for
   features see the lines of the grid as they see the knots of any table. The datum is multilinear
   in the indices. */
#include "data/grid.h"

#include "expr/datum.h"
#include <math.h>

enum { MOST_SURVEYED = 256 }; /* values in a box; a larger one gets the range of all */

typedef struct grid {
  datum_source source;
  int counts[3];
  double *values;
  interval range;
} grid;

static double grid_value(const datum_source *source, const int orders[3], const double index[3]) {
  const grid *self = (const grid *)source;
  double weights[3][2], sum = 0;
  size_t first = 0, strides[3], stride = 1;
  for (int axis = 0; axis < 3; stride *= self->counts[axis++]) {
    if (isnan(index[axis]))
      return NAN;
    const int below = (int)CLAMP(index[axis], 0, MAX(self->counts[axis] - 2, 0));
    weights[axis][0] = orders[axis] ? -1 : below + 1 - index[axis];
    weights[axis][1] = orders[axis] ? 1 : index[axis] - below;
    strides[axis] = self->counts[axis] > 1 ? stride : 0;
    first += below * stride;
  }
  for (int corner = 0; corner < 8; corner++) {
    const int i = corner & 1, j = corner >> 1 & 1, k = corner >> 2;
    const double weight = weights[0][i] * weights[1][j] * weights[2][k];
    if (weight != 0)
      sum += weight * self->values[first + i * strides[0] + j * strides[1] + k * strides[2]];
  }
  return sum;
}

/* A multilinear function has its extremes where the lines of the grid and the box meet. */
static datum_survey grid_survey(const datum_source *source, const interval region[3]) {
  datum_survey found = {((const grid *)source)->range, INFINITY};
  double lines[3], total = 1;
  for (int axis = 0; axis < 3; axis++)
    total *= lines[axis] = ceil(region[axis].high) - floor(region[axis].low) + 1;
  if (!(total <= MOST_SURVEYED))
    return found;
  found.range = (interval){INFINITY, -INFINITY};
  for (int code = 0; code < total; code++) {
    double index[3];
    for (int axis = 0, rest = code; axis < 3; rest /= (int)lines[axis++]) {
      const double line = floor(region[axis].low) + rest % (int)lines[axis];
      index[axis] = CLAMP(line, region[axis].low, region[axis].high);
    }
    const double value = grid_value(source, (const int[3]){0}, index);
    found.range = (interval){fmin(found.range.low, value), fmax(found.range.high, value)};
  }
  return found;
}

/* A ramp through the nodes, or stairs with a step between each two cells. */
static const expr *index_along(const grid_layout *layout, int axis) {
  const int count = layout->counts[axis], knots = layout->nearest ? 2 * (count - 1) : count;
  if (count == 1)
    return expr_constant(0);
  const double *ends = layout->ends[axis];
  g_autofree double *xs = g_new(double, knots);
  g_autofree double *indices = g_new(double, knots);
  for (int k = 0; k < knots; k++) {
    const int edge = k / 2 + 1;
    const double share = layout->nearest ? (double)edge / count : (double)k / (count - 1);
    xs[k] = ends[0] + share * (ends[1] - ends[0]);
    indices[k] = layout->nearest ? edge - 1 + k % 2 : k;
  }
  const expr *position = expr_variable(VAR_POSITION, axis, 0);
  return expr_build(OP_TABLE, 1, &position, expr_table_new(knots, xs, indices));
}

const expr *grid_expression(const grid_layout *layout, double *values) {
  const int *counts = layout->counts;
  const size_t count = (size_t)counts[0] * counts[1] * counts[2];
  grid *self = g_new(grid, 1);
  *self = (grid){.source = {.value = grid_value,
                            .survey = grid_survey,
                            .highest_order = !layout->nearest,
                            .digest = datum_digest(0, values, count * sizeof *values)},
                 .counts = {counts[0], counts[1], counts[2]},
                 .range = {INFINITY, -INFINITY}};
  self->values = values;
  for (size_t k = 0; k < count; k++)
    self->range = (interval){fmin(self->range.low, values[k]), fmax(self->range.high, values[k])};
  const expr *indices[3] = {index_along(layout, 0), index_along(layout, 1), index_along(layout, 2)};
  return datum_at(datum_keep(&self->source), indices);
}
