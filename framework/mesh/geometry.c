/* Reference cells, and the maps between them and the cells of a mesh. */
#include "mesh/mesh.h"
#include <math.h>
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

void mesh_centre(const rothe_mesh *view, int cell, unsigned mask, double point[3]) {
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

void rothe_mesh_to_physical(const rothe_mesh *view, int cell, const double reference[3],
                            double point[3]) {
  offset(view, cell, reference, -1, point);
  for (int axis = 0; axis < 3; axis++)
    point[axis] += mesh_point(view, mesh_corners(view, cell)[0])[axis];
}

double rothe_mesh_jacobian(const rothe_mesh *view, int cell, const double reference[3],
                           double inverse[3][3]) {
  double tangent[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int axis = 0; axis < view->dimension; axis++)
    offset(view, cell, reference, axis, tangent[axis]);
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      const double *u = tangent[(a + 1) % 3], *v = tangent[(a + 2) % 3];
      inverse[a][b] = u[(b + 1) % 3] * v[(b + 2) % 3] - u[(b + 2) % 3] * v[(b + 1) % 3];
    }
  const double determinant =
      tangent[0][0] * inverse[0][0] + tangent[0][1] * inverse[0][1] + tangent[0][2] * inverse[0][2];
  const double scale = 1 / determinant;
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      inverse[a][b] *= scale;
  return fabs(determinant);
}

static double depth_inside(const rothe_mesh *view, const double reference[3]) {
  double depth = 1, rest = 1;
  for (int axis = 0; axis < view->dimension; axis++) {
    depth = MIN(depth, reference[axis]);
    rest = view->shape == ROTHE_SIMPLEX ? rest - reference[axis] : MIN(rest, 1 - reference[axis]);
  }
  return isnan(rest) ? -INFINITY : MIN(depth, rest);
}

/* Newton's method, which takes one step on a simplex. */
double rothe_mesh_to_reference(const rothe_mesh *view, int cell, const double point[3],
                               double reference[3]) {
  const double *origin = mesh_point(view, mesh_corners(view, cell)[0]);
  shape_centre(view->shape, view->dimension, reference);
  for (int iteration = 0; iteration < (view->shape == ROTHE_SIMPLEX ? 1 : 8); iteration++) {
    double image[3], inverse[3][3];
    offset(view, cell, reference, -1, image);
    rothe_mesh_jacobian(view, cell, reference, inverse);
    for (int a = 0; a < view->dimension; a++)
      for (int b = 0; b < view->dimension; b++)
        reference[a] += inverse[a][b] * (point[b] - origin[b] - image[b]);
  }
  return depth_inside(view, reference);
}

double rothe_mesh_volume(const rothe_mesh *view, int cell) {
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
    measure += rothe_mesh_volume(view, cell);
  return measure;
}

int rothe_mesh_locate_old(const rothe_mesh *view, int cell, const rothe_mesh *old,
                          const double point[3], double reference[3]) {
  int best = -1;
  double deepest = -INFINITY, candidate[3];
  for (int k = view->overlap_start[cell]; k < view->overlap_start[cell + 1] && deepest < -1e-12;
       k++) {
    const double depth = rothe_mesh_to_reference(old, view->overlaps[k], point, candidate);
    if (depth > deepest || best < 0) {
      deepest = depth;
      best = view->overlaps[k];
      memcpy(reference, candidate, sizeof candidate);
    }
  }
  return best;
}
