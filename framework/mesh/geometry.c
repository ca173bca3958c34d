/* Reference cells, and the maps between them and the cells of a mesh. */
#include "mesh/layers.h"
#include "mesh/vector3.h"
#include <float.h>
#include <rothe/space.h>
#include <string.h>

int shape_sides(rothe_shape shape, int dimension) {
  return shape == ROTHE_SIMPLEX ? dimension + 1 : 2 * dimension;
}

unsigned shape_side_corners(rothe_shape shape, int dimension, int side) {
  if (shape == ROTHE_SIMPLEX)
    return ((2U << dimension) - 1) & ~(1U << side);
  unsigned mask = 0;
  for (int corner = 0; corner < 1 << dimension; corner++)
    if ((corner >> side / 2 & 1) == side % 2)
      mask |= 1U << corner;
  return mask;
}

void shape_corner(rothe_shape shape, int corner, double reference[3]) {
  for (int axis = 0; axis < 3; axis++)
    reference[axis] = shape == ROTHE_SIMPLEX ? corner == axis + 1 : corner >> axis & 1;
}

void shape_centre(rothe_shape shape, int dimension, double reference[3]) {
  for (int axis = 0; axis < 3; axis++)
    reference[axis] = axis >= dimension ? 0 : shape == ROTHE_SIMPLEX ? 1.0 / (dimension + 1) : 0.5;
}

void shape_mean(rothe_shape shape, unsigned mask, double reference[3]) {
  double sum[3] = {0}, corner_point[3];
  for (int corner = 0; corner < MESH_MAX_CORNERS; corner++) {
    shape_corner(shape, corner, corner_point);
    add3(sum, mask >> corner & 1, corner_point);
  }
  for (int axis = 0; axis < 3; axis++)
    reference[axis] = sum[axis] / __builtin_popcount(mask);
}

double shape_depth(rothe_shape shape, int dimension, const double reference[3]) {
  double depth = 1, rest = 1;
  for (int axis = 0; axis < dimension; axis++) {
    depth = MIN(depth, reference[axis]);
    rest = shape == ROTHE_SIMPLEX ? rest - reference[axis] : MIN(rest, 1 - reference[axis]);
  }
  return isnan(rest) ? -INFINITY : MIN(depth, rest);
}

void mesh_centre(const rothe_mesh *view, int cell, unsigned mask, double point[3]) {
  if (is_layer(view)) {
    double reference[3];
    shape_mean(view->shape, mask & ((1U << view->corners) - 1), reference);
    rothe_mesh_to_physical(view, cell, reference, point);
    return;
  }
  int count = 0;
  memset(point, 0, 3 * sizeof *point);
  for (int corner = 0; corner < view->corners; corner++) {
    if (!(mask >> corner & 1))
      continue;
    count++;
    /* A running mean gives exactly x where all corners have that coordinate. */
    for (int axis = 0; axis < 3; axis++)
      point[axis] +=
          (mesh_point(view, mesh_corners(view, cell)[corner])[axis] - point[axis]) / count;
  }
}

/* A corner's hat function, or its derivative along `along` if that is not negative. */
static double hat(const rothe_mesh *view, int corner, const double reference[3], int along) {
  if (view->shape == ROTHE_SIMPLEX)
    return along < 0 ? reference[corner - 1] : along == corner - 1;
  double value = 1;
  for (int axis = 0; axis < view->dimension; axis++) {
    const double rising = axis == along ? 1 : reference[axis];
    value *= corner >> axis & 1 ? rising : (axis != along) - rising;
  }
  return value;
}

/* The map, or its derivative, relative to corner 0, which keeps small cells accurate. */
static void offset(const rothe_mesh *view, int cell, const double reference[3], int along,
                   double sum[3]) {
  const int *corners = mesh_corners(view, cell);
  const double *origin = mesh_point(view, corners[0]);
  memset(sum, 0, 3 * sizeof *sum);
  for (int corner = 1; corner < view->corners; corner++) {
    const double weight = hat(view, corner, reference, along);
    for (int axis = 0; axis < 3; axis++)
      sum[axis] += weight * (mesh_point(view, corners[corner])[axis] - origin[axis]);
  }
}

static void apply_bend(const mesh *bent, jet place) {
  double images[3][4], beneath[4][3];
  memcpy(beneath, place, sizeof beneath);
  formula_run(bent->bend->with_gradients, beneath[0], bent->time, (double *)images);
  for (int b = 0; b < bent->view.dimension; b++) {
    place[0][b] = images[b][0];
    for (int a = 1; a <= bent->view.dimension; a++)
      place[a][b] = dot3(images[b] + 1, beneath[a]);
  }
}

void mesh_place(const mesh *grid, int cell, const double reference[3], jet place) {
  const rothe_mesh *straight = grid->view.straight;
  rothe_mesh_to_physical(straight, cell, reference, place[0]);
  for (int axis = 0; axis < 3; axis++)
    if (axis < straight->dimension)
      offset(straight, cell, reference, axis, place[1 + axis]);
    else
      shape_corner(ROTHE_SIMPLEX, 1 + axis, place[1 + axis]);
  jet added;
  if (mesh_unbent(grid)->curves &&
      mesh_cell_bulges(mesh_unbent(grid), cell, 1, (const double(*)[3])reference, &added))
    for (int row = 0; row < 4; row++)
      add3(place[row], 1, added[row]);
  if (grid->bend)
    apply_bend(grid, place);
}

void rothe_mesh_to_physical(const rothe_mesh *view, int cell, const double reference[3],
                            double point[3]) {
  if (is_layer(view)) {
    mesh_positions((const mesh *)view, cell, 1, (const double(*)[3])reference, (double(*)[3])point,
                   NULL);
    return;
  }
  offset(view, cell, reference, -1, point);
  for (int axis = 0; axis < 3; axis++)
    point[axis] += mesh_point(view, mesh_corners(view, cell)[0])[axis];
}

double rothe_mesh_jacobian(const rothe_mesh *view, int cell, const double reference[3],
                           double inverse[3][3]) {
  jet place = {{0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  if (is_layer(view))
    mesh_place((const mesh *)view, cell, reference, place);
  for (int axis = 0; !is_layer(view) && axis < view->dimension; axis++)
    offset(view, cell, reference, axis, place[1 + axis]);
  const double determinant = cofactors3(place + 1, inverse);
  const double scale = 1 / determinant;
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      inverse[a][b] *= scale;
  return fabs(determinant);
}

/* Newton's method from `reference`, with steps of at most half a cell that are halved until they
   help. Returns by how much the point is missed, or 0 if that is rounding. */
static double invert_layer(const mesh *grid, int cell, const double point[3], double reference[3]) {
  enum { MAX_EVALUATIONS = 100 };
  double miss = INFINITY, rounding = 0, step[3] = {0}, share = 1;
  for (int k = 0; k < MAX_EVALUATIONS && miss > rounding && share > 1e-3; k++) {
    double tried[3] = {reference[0], reference[1], reference[2]}, cofactors[3][3];
    jet place;
    add3(tried, share, step);
    mesh_place(grid, cell, tried, place);
    share /= 2;
    if (!(distance3(place[0], point) < miss))
      continue;
    miss = distance3(place[0], point);
    rounding = MAX(rounding, 4 * DBL_EPSILON * (length3(point) + (k == 0 ? length3(place[1]) : 0)));
    memcpy(reference, tried, sizeof tried);
    add3(place[0], -1, point);
    const double determinant = cofactors3(place + 1, cofactors);
    for (int a = 0; a < grid->view.dimension; a++)
      step[a] = -dot3(cofactors[a], place[0]) / determinant;
    const double length = length3(step);
    for (int a = 0; length > 0.5 && a < 3; a++)
      step[a] *= 0.5 / length;
    share = 1;
  }
  return miss > 1024 * rounding ? miss : 0; /* a long expression rounds more than once */
}

/* A point that Newton's method does not reach is outside by at least what it is missed. */
static double layer_to_reference(const rothe_mesh *view, int cell, const double point[3],
                                 double reference[3]) {
  const double miss = invert_layer((const mesh *)view, cell, point, reference);
  const double depth = shape_depth(view->shape, view->dimension, reference);
  return miss > 0 ? MIN(depth, 0) - miss / rothe_mesh_diameter(view, cell) : depth;
}

/* Newton's method, which takes one step on a simplex. */
double rothe_mesh_to_reference(const rothe_mesh *view, int cell, const double point[3],
                               double reference[3]) {
  const double *origin = mesh_point(view, mesh_corners(view, cell)[0]);
  shape_centre(view->shape, view->dimension, reference);
  if (is_layer(view))
    return layer_to_reference(view, cell, point, reference);
  for (int iteration = 0; iteration < (view->shape == ROTHE_SIMPLEX ? 1 : 8); iteration++) {
    double image[3], inverse[3][3];
    offset(view, cell, reference, -1, image);
    rothe_mesh_jacobian(view, cell, reference, inverse);
    for (int a = 0; a < view->dimension; a++)
      for (int b = 0; b < view->dimension; b++)
        reference[a] += inverse[a][b] * (point[b] - origin[b] - image[b]);
  }
  return shape_depth(view->shape, view->dimension, reference);
}

/* The degrees of the rules for a layer: enough for weighing cells, and for rounding in most meshes.
 */
enum { VOLUME_DEGREE = 6, MEASURE_DEGREE = 19 };

static double layer_volume(const rothe_mesh *view, int cell, int degree) {
  const mesh *grid = (const mesh *)view;
  if (!grid->bend && mesh_cell_order(grid, cell, ~0U) == 1)
    degree = 2;
  const rothe_quadrature *rule = rothe_gauss_rule(view->shape, view->dimension, degree);
  double inverse[3][3], volume = 0;
  for (int k = 0; k < rule->count; k++)
    volume += rule->weights[k] * rothe_mesh_jacobian(view, cell, rule->points[k], inverse);
  return volume;
}

double rothe_mesh_volume(const rothe_mesh *view, int cell) {
  if (is_layer(view))
    return layer_volume(view, cell, VOLUME_DEGREE);
  static const double simplex_volume[] = {1, 1, 1.0 / 2, 1.0 / 6};
  double inverse[3][3], reference[3] = {0}, volume = 0;
  if (view->shape == ROTHE_SIMPLEX)
    return rothe_mesh_jacobian(view, cell, reference, inverse) * simplex_volume[view->dimension];
  for (int point = 0; point < view->corners; point++) { /* two Gauss points each way are exact */
    for (int axis = 0; axis < view->dimension; axis++)
      reference[axis] = 0.5 + ((point >> axis & 1) - 0.5) / sqrt(3);
    volume += rothe_mesh_jacobian(view, cell, reference, inverse) / view->corners;
  }
  return volume;
}

double rothe_mesh_diameter(const rothe_mesh *view, int cell) {
  const int *corners = mesh_corners(view, cell);
  double longest = 0;
  for (int i = 0; i < view->corners; i++)
    for (int j = 0; j < i; j++) {
      const double *a = mesh_point(view, corners[i]), *b = mesh_point(view, corners[j]);
      const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
      longest = MAX(longest, x * x + y * y + z * z);
    }
  return sqrt(longest);
}

double mesh_measure(const rothe_mesh *view) {
  double measure = 0;
  for (int cell = 0; cell < view->cell_count; cell++)
    measure +=
        is_layer(view) ? layer_volume(view, cell, MEASURE_DEGREE) : rothe_mesh_volume(view, cell);
  return measure;
}

int rothe_mesh_locate_old(const rothe_mesh *view, int cell, const rothe_mesh *old,
                          const double point[3], double reference[3]) {
  int best = -1;
  double deepest = -INFINITY, candidate[3];
  for (int k = view->overlap_start[cell]; k < view->overlap_start[cell + 1] && deepest < -1e-12;
       k++) {
    /* A cell that only touches the new one may lie beyond a jump. */
    const bool same_region = old->cell_region[view->overlaps[k]] == view->cell_region[cell];
    const double inside = rothe_mesh_to_reference(old, view->overlaps[k], point, candidate);
    const double depth = same_region ? inside : -INFINITY;
    if (depth > deepest || best < 0) {
      deepest = depth;
      best = view->overlaps[k];
      memcpy(reference, candidate, sizeof candidate);
    }
  }
  return best;
}
