/* Samples of a curve turn a little at every vertex, whereas a polygon turns sharply or seldom. So a
   face is suspect if all its vertices lie on shallow creases, and a crease counts if it joins two
   suspect faces.

   Chords that turn by an angle a lie on average a^2 / 12 of the radius inside their circle.
   Parabolas that meet at an angle k lie k a / 60 of it inside, and faces of order q are taken to do
   better by (2 / q)^2. A solution is taken to change as the volume of a ball does: by three times
   that share. */
#include "mesh/facets.h"

#include "mesh/surfaces.h"
#include "mesh/vector3.h"
#include <string.h>

/* Smaller angles are rounding in the coordinates of a file. */
static const double flat_angle = 1e-6;
/* The largest angles of shallow creases, in degrees. Gmsh samples a circle with at least 7 points,
   which it marks as one patch. Unmarked, an octagon passes as a polygon. Between patches the user
   has drawn a corner, unless there are very many. */
static const double within_patch = 55, unmarked = 41, between_patches = 20;

typedef struct crease {
  int faces[2];
  mesh_entity ridge;
  double change; /* of the solution, over its size */
} crease;

/* Unit vectors across a ridge into a face: along the face, and straight towards its centre. */
typedef struct departure {
  double tangent[3], chord[3];
  int order;
} departure;

static departure leave_ridge(const mesh *grid, const surface_face *surface, mesh_entity ridge) {
  const rothe_mesh *view = &grid->view;
  const int cell = surface->face.cell;
  const unsigned corners = entity_corners(view, cell, ridge);
  double middle[3], centre[3], end[3], along[3] = {0};
  shape_mean(view->shape, corners, middle);
  shape_mean(view->shape, surface_corners(view, surface), centre);
  shape_corner(view->shape, g_bit_nth_lsf(corners, -1), end);
  jet place;
  mesh_place(grid, cell, middle, place);
  departure made = {.order = mesh_cell_order(grid, cell, surface_corners(view, surface))};
  for (int a = 0; a < view->dimension; a++) {
    add3(made.tangent, centre[a] - middle[a], place[1 + a]);
    add3(along, end[a] - middle[a], place[1 + a]);
  }
  rothe_mesh_to_physical(view, cell, centre, made.chord);
  add3(made.chord, -1, place[0]);
  normalize3(along);
  add3(made.tangent, -dot3(made.tangent, along), along);
  add3(made.chord, -dot3(made.chord, along), along);
  normalize3(made.tangent);
  normalize3(made.chord);
  return made;
}

/* By how much two unit vectors fail to be opposite. */
static double turning(const double a[3], const double b[3]) {
  return 2 * asin(MIN(distance3(a, (const double[3]){-b[0], -b[1], -b[2]}) / 2, 1));
}

/* 0 unless the crease is shallow. Where curved faces meet at more than their own turning, that is a
   true corner. */
static double crease_change(const mesh *grid, const surface_face *first, const surface_face *second,
                            mesh_entity ridge) {
  const departure a = leave_ridge(grid, first, ridge), b = leave_ridge(grid, second, ridge);
  const int patch = first->face.patch, other = second->face.patch, order = MAX(a.order, b.order);
  const double limit = patch != other ? between_patches : patch ? within_patch : unmarked;
  const double kink = turning(a.tangent, b.tangent), chords = turning(a.chord, b.chord);
  if (!(kink > flat_angle && kink < limit * G_PI / 180) || (order > 1 && 2 * kink > chords))
    return 0;
  return 3 * (order > 1 ? kink * 2 * chords / (15 * order * order) : kink * kink / 12);
}

/* The only other surface that has the ridge, or -1. */
static int face_across(const rothe_mesh *view, const GArray *surfaces, const vertex_lists *lists,
                       int face, mesh_entity ridge) {
  int found = -1, count = 0;
  for (int k = lists->start[ridge.vertices[0]]; k < lists->start[ridge.vertices[0] + 1]; k++)
    if (lists->items[k] != face &&
        surface_has(view, &g_array_index(surfaces, surface_face, lists->items[k]), ridge)) {
      found = lists->items[k];
      count++;
    }
  return count == 1 ? found : -1;
}

static GArray *shallow_creases(const mesh *grid, const GArray *surfaces) {
  const rothe_mesh *view = &grid->view;
  const surface_face *list = (const surface_face *)surfaces->data;
  g_auto(vertex_lists) lists = vertex_lists_new(view, surfaces);
  GArray *creases = g_array_new(FALSE, FALSE, sizeof(crease));
  for (int face = 0; face < (int)surfaces->len; face++)
    for (const unsigned char *mask = shape_entities(view->shape, view->dimension); *mask; mask++) {
      if (__builtin_popcount(*mask) != view->dimension - 1 ||
          *mask & ~surface_corners(view, &list[face]))
        continue;
      const mesh_entity ridge = entity_among(mesh_corners(view, list[face].face.cell), *mask);
      const int other = face_across(view, surfaces, &lists, face, ridge);
      const crease found = {{face, other},
                            ridge,
                            other > face ? crease_change(grid, &list[face], &list[other], ridge)
                                         : 0};
      if (found.change > 0)
        g_array_append_val(creases, found);
    }
  return creases;
}

static bool is_suspect(const rothe_mesh *view, const surface_face *surface, const bool *creased) {
  const mesh_entity face =
      entity_among(mesh_corners(view, surface->face.cell), surface_corners(view, surface));
  bool all = true;
  for (int k = 0; k < face.count; k++)
    all &= creased[face.vertices[k]];
  return all;
}

static crease worst_crease(const mesh *grid, const GArray *surfaces) {
  const surface_face *list = (const surface_face *)surfaces->data;
  g_autoptr(GArray) found = shallow_creases(grid, surfaces);
  const crease *creases = (const crease *)found->data;
  g_autofree bool *creased = g_new0(bool, grid->view.vertex_count);
  for (guint k = 0; k < found->len; k++)
    creased[creases[k].ridge.vertices[0]] =
        creased[creases[k].ridge.vertices[creases[k].ridge.count - 1]] = true;
  crease worst = {0};
  for (guint k = 0; k < found->len; k++)
    if (creases[k].change > worst.change &&
        is_suspect(&grid->view, &list[creases[k].faces[0]], creased) &&
        is_suspect(&grid->view, &list[creases[k].faces[1]], creased))
      worst = creases[k];
  return worst;
}

static char *describe_place(const rothe_mesh *view, const double point[3]) {
  GString *text = g_string_new(NULL);
  for (int axis = 0; axis < view->dimension; axis++)
    g_string_append_printf(text, "%s%.4g", axis ? ", " : "(",
                           fabs(point[axis]) > flat_angle * length3(point) ? point[axis] : 0);
  return g_string_free(g_string_append_c(text, ')'), FALSE);
}

static char *describe_crease(const mesh *grid, const surface_face *surface, crease worst) {
  const rothe_mesh *view = &grid->view;
  const char *part = grid->face_parts->pdata[surface->face.part];
  const bool straight =
      mesh_cell_order(grid, surface->face.cell, surface_corners(view, surface)) == 1;
  g_autofree char *place = describe_place(view, mesh_point(view, worst.ridge.vertices[0]));
  g_autofree char *name = g_strdup_printf("'%.*s'", (int)strcspn(part, "\n"), part);
  return g_strdup_printf(
      "the %s sides of %s near %s look like samples of a curve, which could change the solution by "
      "%.1g of its size; %s, or use mesh:curve or mesh:bend, or mesh:faceted() if the corners are "
      "meant",
      straight ? "straight" : "curved",
      *part                    ? name
      : surface->neighbour < 0 ? "the boundary"
                               : "a region",
      place, worst.change,
      straight ? "read the .geo file or a mesh of higher order"
               : "mesh them finer or to a higher order");
}

/* The worst flaw of the curves, over the mesh's extent. */
static double flaw_share(const mesh *start) {
  const curving *curves = mesh_unbent(start)->curves;
  const rothe_mesh *view = start->view.straight;
  double extent = 0;
  for (int vertex = 0; curves && vertex < view->vertex_count; vertex++)
    extent = MAX(extent, distance3(mesh_point(view, vertex), curves->set.flaw.place));
  return curves ? curves->set.flaw.size / extent : 0;
}

double mesh_shape_error(const mesh *start, double share, char **doubt) {
  *doubt = NULL;
  if (start->view.dimension == 1 || start->faceted)
    return 0;
  g_autoptr(GArray) surfaces = mesh_surfaces(start);
  const crease worst = worst_crease(start, surfaces);
  const double flaw = flaw_share(start);
  const curving *curves = mesh_unbent(start)->curves;
  if (curves && flaw > share) {
    const shape_flaw *found = &curves->set.flaw;
    g_autofree char *place = describe_place(&start->view, found->place);
    *doubt =
        g_strdup_printf("the side near %s misses its curve by %.1g; use smaller cells there, and "
                        "put a vertex on each corner of the curve",
                        place, found->size);
  } else if (worst.change > share) {
    *doubt = describe_crease(start, &g_array_index(surfaces, surface_face, worst.faces[0]), worst);
  }
  return MAX(flaw, worst.change);
}
