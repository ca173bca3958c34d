#include "mesh_checks.h"

#include "mesh/entities.h"
#include <math.h>

static int side_vertices(const rothe_mesh *view, int cell, int side, const int *rename,
                         int vertices[3]) {
  return select_vertices(mesh_corners(view, cell),
                         shape_side_corners(ROTHE_SIMPLEX, view->dimension, side), rename,
                         vertices);
}

static int face_number(entity_table *faces, const rothe_mesh *view, int cell, int side,
                       const int *rename) {
  int vertices[3];
  const int count = side_vertices(view, cell, side, rename, vertices);
  return entity_find(faces, count, vertices, true);
}

static void assert_faces_pair_up(const mesh *grid, bool joined) {
  const rothe_mesh *view = &grid->view;
  const int *rename = joined ? view->vertex_master : NULL;
  const int sides = view->cell_count * view->corners;
  g_autoptr(entity_table) faces = entity_table_new(view->vertex_count);
  g_autofree int *uses = g_new0(int, sides);
  for (int at = 0; at < sides; at++)
    uses[face_number(faces, view, at / view->corners, at % view->corners, rename)]++;
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++)
    uses[face_number(faces, view, face->cell, face->side, rename)] += !(joined && face->periodic);
  for (int face = 0; face < entity_count(faces); face++)
    g_assert_cmpint(uses[face], ==, 2);
}

void assert_conforms(const mesh *grid) {
  assert_faces_pair_up(grid, false);
  assert_faces_pair_up(grid, true);
}

/* Up to a factor, from the Gram determinant of the face's edges. */
static double face_measure(const rothe_mesh *view, const boundary_face *face) {
  int vertices[3];
  const int edges = side_vertices(view, face->cell, face->side, NULL, vertices) - 1;
  const double *origin = mesh_point(view, vertices[0]);
  double gram[2][2] = {{edges < 1, 0}, {0, edges < 2}};
  for (int i = 0; i < edges; i++)
    for (int j = 0; j < edges; j++)
      for (int axis = 0; axis < 3; axis++)
        gram[i][j] += (mesh_point(view, vertices[i + 1])[axis] - origin[axis]) *
                      (mesh_point(view, vertices[j + 1])[axis] - origin[axis]);
  return sqrt(gram[0][0] * gram[1][1] - gram[0][1] * gram[1][0]);
}

static double part_measure(const mesh *grid, int part) {
  double sum = 0;
  for (int face = 0; face < grid->face_count; face++)
    sum += grid->faces[face].part == part ? face_measure(&grid->view, &grid->faces[face]) : 0;
  return sum;
}

void assert_keeps_measures(const mesh *grid, const mesh *start) {
  const rothe_mesh *view = &grid->view;
  g_assert_cmpfloat_with_epsilon(mesh_measure(view), mesh_measure(&start->view), 1e-11);
  for (int part = 0; part < (int)start->face_parts->len; part++)
    g_assert_cmpfloat_with_epsilon(part_measure(grid, part), part_measure(start, part), 1e-11);
  for (int cell = 0; cell < view->cell_count; cell++)
    g_assert_cmpfloat_with_epsilon(ldexp(rothe_mesh_volume(view, cell), view->cell_level[cell]) /
                                       rothe_mesh_volume(&start->view, view->cell_root[cell]),
                                   1, 1e-5);
}

static const double rounding = 1e-5; /* of reference coordinates in the smallest cells */

/* Probes the centre, and a point near each corner. */
static void assert_covered(const rothe_mesh *view, int cell, const rothe_mesh *old,
                           const int *marks) {
  for (int probe = 0; probe <= view->corners; probe++) {
    double reference[3], corner[3], point[3];
    shape_centre(ROTHE_SIMPLEX, view->dimension, reference);
    shape_corner(ROTHE_SIMPLEX, probe, corner);
    for (int axis = 0; probe < view->corners && axis < 3; axis++)
      reference[axis] += 0.95 * (corner[axis] - reference[axis]);
    rothe_mesh_to_physical(view, cell, reference, point);
    const int holder = rothe_mesh_locate_old(view, cell, old, point, reference);
    const double depth = rothe_mesh_to_reference(old, holder, point, reference);
    g_assert_cmpfloat(depth, >, -rounding);
    if (depth > rounding)
      g_assert_cmpint(view->cell_level[cell], >=, old->cell_level[holder] + marks[holder]);
  }
}

void assert_follows(const rothe_mesh *view, const rothe_mesh *old, const int *marks) {
  g_autofree bool *listed = g_new0(bool, old->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    assert_covered(view, cell, old, marks);
    for (int k = view->overlap_start[cell]; k < view->overlap_start[cell + 1]; k++) {
      const int below = view->overlaps[k];
      double centre[3], reference[3];
      mesh_centre(old, below, ~0U, centre);
      const double depth = rothe_mesh_to_reference(view, cell, centre, reference);
      listed[below] |= depth > -rounding;
      if (depth > rounding)
        g_assert_cmpint(view->cell_level[cell], >=, old->cell_level[below] + marks[below]);
    }
  }
  for (int cell = 0; cell < old->cell_count; cell++)
    g_assert_true(listed[cell]);
}

void assert_same_cells(const rothe_mesh *view, const rothe_mesh *start) {
  g_assert_cmpmem(view->coordinates, view->vertex_count * sizeof(double[3]), start->coordinates,
                  start->vertex_count * sizeof(double[3]));
  g_assert_cmpmem(view->cells, sizeof(int) * view->cell_count * view->corners, start->cells,
                  sizeof(int) * start->cell_count * start->corners);
}

static double shape_of(const rothe_mesh *view, int cell) {
  return rothe_mesh_volume(view, cell) / pow(rothe_mesh_diameter(view, cell), view->dimension);
}

double worst_shape(const rothe_mesh *view, const rothe_mesh *start) {
  double worst = 1;
  for (int cell = 0; cell < view->cell_count; cell++)
    worst = MIN(worst, shape_of(view, cell) / shape_of(start, view->cell_root[cell]));
  return worst;
}
