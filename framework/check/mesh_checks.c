#include "check/mesh_checks.h"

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

static rothe_status fail_in(const rothe_mesh *view, int cell, const char *fault) {
  double centre[3];
  mesh_centre(view, cell, ~0U, centre);
  return rothe_fail(ROTHE_FAILED, "cell %d at (%.3g, %.3g, %.3g) %s", cell, centre[0], centre[1],
                    centre[2], fault);
}

static rothe_status verify_pairs(const mesh *grid, bool joined) {
  const rothe_mesh *view = &grid->view;
  const int *rename = joined ? view->vertex_master : NULL;
  const int sides = view->cell_count * view->corners;
  g_autoptr(entity_table) faces = entity_table_new(view->vertex_count);
  g_autofree int *uses = g_new0(int, sides);
  g_autofree int *holder = g_new0(int, sides);
  for (int at = 0; at < sides; at++) {
    const int face = face_number(faces, view, at / view->corners, at % view->corners, rename);
    uses[face]++;
    holder[face] = at / view->corners;
  }
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++)
    uses[face_number(faces, view, face->cell, face->side, rename)] += !(joined && face->periodic);
  for (int face = 0; face < entity_count(faces); face++)
    if (uses[face] != 2)
      return fail_in(view, holder[face],
                     uses[face] > 2 ? "shares a face with more than one cell"
                     : joined       ? "has a face without an image across the periodic boundary"
                              : "has a face without a neighbour: a hanging or doubled vertex");
  return ROTHE_OK;
}

rothe_status verify_conformity(const mesh *grid) {
  ROTHE_TRY(verify_pairs(grid, false));
  return verify_pairs(grid, true);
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

static const double rounding = 1e-5; /* of reference coordinates in the smallest cells */

/* How far the centre of a cell of `inner` lies inside a cell of `outer`. */
static double centre_depth(const rothe_mesh *inner, int cell, const rothe_mesh *outer, int holder) {
  double centre[3], reference[3];
  mesh_centre(inner, cell, ~0U, centre);
  return rothe_mesh_to_reference(outer, holder, centre, reference);
}

rothe_status verify_measures(const mesh *grid, const mesh *start) {
  const rothe_mesh *view = &grid->view;
  for (int cell = 0; cell < view->cell_count; cell++) {
    const int root = view->cell_root[cell];
    const double share = rothe_mesh_volume(view, cell) / rothe_mesh_volume(&start->view, root);
    if (!(centre_depth(view, cell, &start->view, root) > -rounding))
      return fail_in(view, cell, "does not lie in its cell_root");
    if (!(fabs(ldexp(share, view->cell_level[cell]) - 1) < rounding))
      return fail_in(view, cell, "does not have 2^-cell_level times the volume of its root");
  }
  return verify_cover(grid, start);
}

rothe_status verify_cover(const mesh *grid, const mesh *start) {
  const rothe_mesh *view = &grid->view;
  const double covered = mesh_measure(view) / mesh_measure(&start->view);
  if (!(fabs(covered - 1) < 1e-11))
    return rothe_fail(ROTHE_FAILED, "the cells have %.12g times the domain's volume", covered);
  for (int part = 0; part < (int)start->face_parts->len; part++)
    if (!(fabs(part_measure(grid, part) - part_measure(start, part)) < 1e-11))
      return rothe_fail(ROTHE_FAILED, "the cells do not cover the boundary once");
  return ROTHE_OK;
}

/* The overlap that holds a point near a corner of a cell, or its centre if there is no such corner,
   and how far the point is inside. */
static int probe(const rothe_mesh *view, int cell, int corner, const rothe_mesh *old,
                 double *depth) {
  double reference[3], towards[3], point[3];
  shape_centre(ROTHE_SIMPLEX, view->dimension, reference);
  shape_corner(ROTHE_SIMPLEX, corner, towards);
  for (int axis = 0; corner < view->corners && axis < 3; axis++)
    reference[axis] += 0.95 * (towards[axis] - reference[axis]);
  rothe_mesh_to_physical(view, cell, reference, point);
  const int holder = rothe_mesh_locate_old(view, cell, old, point, reference);
  *depth = rothe_mesh_to_reference(old, holder, point, reference);
  return holder;
}

rothe_status verify_overlaps(const rothe_mesh *view, const rothe_mesh *old) {
  g_autofree bool *listed = g_new0(bool, old->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    double depth = 0;
    for (int corner = 0; corner <= view->corners && depth > -rounding; corner++)
      probe(view, cell, corner, old, &depth);
    if (!(depth > -rounding))
      return fail_in(view, cell, "is not covered by the old cells in its overlaps");
    for (int k = view->overlap_start[cell]; k < view->overlap_start[cell + 1]; k++)
      listed[view->overlaps[k]] |= centre_depth(old, view->overlaps[k], view, cell) > -rounding;
  }
  for (int cell = 0; cell < old->cell_count; cell++)
    if (!listed[cell])
      return fail_in(old, cell, "of the old mesh is missing from the overlaps of the cell there");
  return ROTHE_OK;
}

static rothe_status verify_level(const rothe_mesh *view, int cell, const rothe_mesh *old, int below,
                                 const int *marks) {
  if (view->cell_level[cell] >= old->cell_level[below] + marks[below])
    return ROTHE_OK;
  g_autofree char *fault =
      g_strdup_printf("has level %d, but the old cell there had level %d and the mark %d",
                      view->cell_level[cell], old->cell_level[below], marks[below]);
  return fail_in(view, cell, fault);
}

rothe_status verify_marks(const rothe_mesh *view, const rothe_mesh *old, const int *marks) {
  for (int cell = 0; cell < view->cell_count; cell++) {
    for (int corner = 0; corner <= view->corners; corner++) {
      double depth = 0;
      const int holder = probe(view, cell, corner, old, &depth);
      if (depth > rounding)
        ROTHE_TRY(verify_level(view, cell, old, holder, marks));
    }
    for (int k = view->overlap_start[cell]; k < view->overlap_start[cell + 1]; k++)
      if (centre_depth(old, view->overlaps[k], view, cell) > rounding)
        ROTHE_TRY(verify_level(view, cell, old, view->overlaps[k], marks));
  }
  return ROTHE_OK;
}

rothe_status verify_cuts(const rothe_mesh *view, const int *marks) {
  for (int cell = 0; cell < view->cell_count; cell++)
    if (view->cell_twin[cell] >= 0 && marks[view->cell_twin[cell]] > 0)
      return fail_in(view, cell, "has kept an edge that is too long");
  return ROTHE_OK;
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
