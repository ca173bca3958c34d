#include "mesh/sketch.h"

#include "base/memory.h"
#include "mesh/contacts.h"
#include "mesh/entities.h"
#include "mesh/folds.h"
#include <math.h>
#include <string.h>

sketch *sketch_new(int dimension) {
  sketch *draft = g_new(sketch, 1);
  *draft = (sketch){.dimension = dimension,
                    .points = g_array_new(FALSE, FALSE, sizeof(double[3])),
                    .cells = g_array_new(FALSE, FALSE, sizeof(sketch_item)),
                    .faces = g_array_new(FALSE, FALSE, sizeof(sketch_item)),
                    .inner = g_array_new(FALSE, FALSE, sizeof(sketch_item)),
                    .curves = curve_set_new(),
                    .cell_parts = g_ptr_array_new(),
                    .face_parts = g_ptr_array_new(),
                    .masters = g_array_new(FALSE, FALSE, sizeof(int))};
  part_index(draft->cell_parts, "");
  part_index(draft->face_parts, "");
  return draft;
}

static void append_faces(const rothe_mesh *view, int count, const boundary_face *faces,
                         GArray *items) {
  for (int k = 0; k < count; k++) {
    sketch_item item = {.part = faces[k].part, .patch = faces[k].patch};
    item.count = select_vertices(mesh_corners(view, faces[k].cell),
                                 shape_side_corners(view->shape, view->dimension, faces[k].side),
                                 NULL, item.vertices);
    g_array_append_val(items, item);
  }
}

sketch *sketch_of(const mesh *grid) {
  BUILDING("a mesh");
  const rothe_mesh *view = grid->view.straight;
  sketch *draft = sketch_new(view->dimension);
  draft->model = grid;
  if (mesh_unbent(grid)->curves) {
    curve_set_clear(&draft->curves);
    draft->curves = curve_set_copy(&mesh_unbent(grid)->curves->set, NULL);
  }
  g_array_append_vals(draft->points, view->coordinates, view->vertex_count);
  for (guint part = 0; part < grid->cell_parts->len; part++)
    part_index(draft->cell_parts, grid->cell_parts->pdata[part]);
  for (guint part = 0; part < grid->face_parts->len; part++)
    part_index(draft->face_parts, grid->face_parts->pdata[part]);
  for (int cell = 0; cell < view->cell_count; cell++) {
    sketch_item item = {.count = view->corners, .part = grid->cell_part[cell]};
    memcpy(item.vertices, mesh_corners(view, cell), view->corners * sizeof(int));
    g_array_append_val(draft->cells, item);
  }
  append_faces(view, grid->face_count, grid->faces, draft->faces);
  append_faces(view, grid->inner_count, grid->inner, draft->inner);
  return draft;
}

void sketch_free(sketch *draft) {
  if (!draft)
    return;
  g_array_unref(draft->points);
  g_array_unref(draft->cells);
  g_array_unref(draft->faces);
  g_array_unref(draft->inner);
  g_array_unref(draft->masters);
  curve_set_clear(&draft->curves);
  g_ptr_array_unref(draft->cell_parts);
  g_ptr_array_unref(draft->face_parts);
  g_free(draft);
}

static const sketch_item *item_at(const GArray *items, guint index) {
  return &g_array_index(items, sketch_item, index);
}

bool sketch_is_mixed(const sketch *draft) {
  for (guint cell = 0; cell < draft->cells->len; cell++) {
    const int count = item_at(draft->cells, cell)->count;
    if (count != item_at(draft->cells, 0)->count ||
        (count != draft->dimension + 1 && count != 1 << draft->dimension))
      return true;
  }
  return false;
}

/* New numbers for the vertices that cells use, in their old order; -1 for the others. */
static int *number_used_vertices(const sketch *draft, int *count) {
  int *number = g_new0(int, draft->points->len);
  for (guint cell = 0; cell < draft->cells->len; cell++)
    for (int corner = 0; corner < item_at(draft->cells, cell)->count; corner++)
      number[item_at(draft->cells, cell)->vertices[corner]] = 1;
  *count = 0;
  for (guint vertex = 0; vertex < draft->points->len; vertex++)
    number[vertex] = number[vertex] ? (*count)++ : -1;
  return number;
}

static void copy_vertices(const sketch *draft, const int *number, rothe_mesh *view) {
  double *coordinates = g_new(double, 3 * (size_t)view->vertex_count);
  int *masters = g_new(int, view->vertex_count), *parents = g_new(int, 2 * view->vertex_count);
  for (guint old = 0; old < draft->points->len; old++) {
    if (number[old] < 0)
      continue;
    memcpy(coordinates + 3 * (size_t)number[old], (double *)draft->points->data + 3 * (size_t)old,
           sizeof(double[3]));
    masters[number[old]] =
        number[draft->masters->len ? g_array_index(draft->masters, int, old) : (int)old];
  }
  memset(parents, -1, 2 * sizeof(int) * view->vertex_count);
  view->coordinates = coordinates;
  view->vertex_master = masters;
  view->vertex_parents = parents;
  view->vertex_level = g_new0(int, view->vertex_count);
}

static int *copy_cells(const sketch *draft, const int *number, mesh *grid) {
  rothe_mesh *view = &grid->view;
  int *cells = g_new(int, (size_t)view->cell_count * view->corners);
  int *roots = g_new(int, view->cell_count);
  grid->view.cell_region = grid->cell_part = g_new(int, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    int *corners = cells + (size_t)cell * view->corners;
    select_vertices(item_at(draft->cells, cell)->vertices, (1U << view->corners) - 1, number,
                    corners);
    if (view->shape == ROTHE_SIMPLEX)
      sort_vertices(view->corners, corners, view->vertex_master);
    grid->cell_part[cell] = item_at(draft->cells, cell)->part;
    roots[cell] = cell;
  }
  view->cells = cells;
  view->cell_root = roots;
  view->cell_level = g_new0(int, view->cell_count);
  return cells;
}

static double handedness(double m[3][3]) {
  return copysign(1, m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) -
                         m[0][1] * (m[1][0] * m[2][2] - m[1][2] * m[2][0]) +
                         m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]));
}

/* Refuses a flat or folded cell, and clears `affine` if its Jacobian differs between corners. */
static rothe_status check_cell(const rothe_mesh *view, int cell, bool *affine) {
  const double diameter = rothe_mesh_diameter(view, cell);
  double first[3][3], inverse[3][3], reference[3];
  for (int corner = 0; corner < (view->shape == ROTHE_TENSOR ? view->corners : 1); corner++) {
    shape_corner(view->shape, corner, reference);
    const double determinant = rothe_mesh_jacobian(view, cell, reference, inverse);
    if (!(determinant > 1e-14 * pow(diameter, view->dimension)) || !isfinite(determinant))
      return mesh_refuse_cell(view, cell, "has no volume");
    if (corner == 0)
      memcpy(first, inverse, sizeof first);
    if (handedness(inverse) != handedness(first))
      return mesh_refuse_cell(view, cell, "is folded or not convex");
    for (int a = 0; a < view->dimension; a++)
      for (int b = 0; b < view->dimension; b++)
        *affine &= fabs(inverse[a][b] - first[a][b]) * diameter < 1e-11;
  }
  return ROTHE_OK;
}

static int find_side(entity_table *table, const rothe_mesh *view, int cell, int side,
                     const int *rename) {
  int vertices[4];
  const int count =
      select_vertices(mesh_corners(view, cell),
                      shape_side_corners(view->shape, view->dimension, side), rename, vertices);
  return entity_find(table, count, vertices, true);
}

typedef struct side_label {
  int part, patch;
} side_label;

/* A named quadrilateral also names the triangles it may be cut into. */
static void name_sides(const GArray *faces, const int *number, entity_table *sides,
                       side_label *labels) {
  for (guint index = 0; index < faces->len; index++) {
    const sketch_item *face = item_at(faces, index);
    for (int left_out = 0; left_out < (face->count == 4 ? 4 : 1); left_out++) {
      const unsigned mask = face->count == 4 ? 15U & ~(1U << left_out) : (1U << face->count) - 1;
      int vertices[4] = {0};
      const int count = select_vertices(face->vertices, mask, number, vertices);
      const bool used = MIN(vertices[0], MIN(vertices[1], vertices[2])) >= 0;
      const int side = used ? entity_find(sides, count, vertices, false) : -1;
      if (side >= 0)
        labels[side] = (side_label){face->part, face->patch};
    }
  }
}

/* A face is periodic when, seen through the masters, it is met twice. */
static void flag_periodic_faces(mesh *grid) {
  g_autoptr(entity_table) joined = entity_table_new(grid->view.vertex_count);
  g_autofree int *first = g_new(int, grid->face_count);
  for (int index = 0; index < grid->face_count; index++) {
    boundary_face *face = &grid->faces[index];
    const int known = entity_count(joined);
    const int side =
        find_side(joined, &grid->view, face->cell, face->side, grid->view.vertex_master);
    if (side == known)
      first[side] = index;
    else
      face->periodic = grid->faces[first[side]].periodic = true;
  }
}

static rothe_status find_boundary(const sketch *draft, const int *number, mesh *grid) {
  const rothe_mesh *view = &grid->view;
  const int per_cell = shape_sides(view->shape, view->dimension);
  const size_t total = (size_t)view->cell_count * per_cell;
  g_autoptr(entity_table) sides = entity_table_new(view->vertex_count);
  g_autofree int *side_of = g_new(int, total);
  g_autofree unsigned char *users = g_new0(unsigned char, total);
  for (size_t at = 0; at < total; at++) {
    side_of[at] = find_side(sides, view, (int)(at / per_cell), (int)(at % per_cell), NULL);
    if (++users[side_of[at]] > 2)
      return mesh_refuse_cell(view, (int)(at / per_cell), "shares a face with two others");
  }
  g_autofree side_label *labels = g_new0(side_label, entity_count(sides));
  name_sides(draft->faces, number, sides, labels);
  name_sides(draft->inner, number, sides, labels);
  GArray *inner = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  GArray *faces = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  for (size_t at = 0; at < total; at++) {
    side_label *label = &labels[side_of[at]];
    const boundary_face face = {(int)(at / per_cell), (int)(at % per_cell), label->part, false,
                                label->patch};
    if (users[side_of[at]] == 1 || label->part > 0)
      g_array_append_val(users[side_of[at]] == 1 ? faces : inner, face);
    label->part = 0; /* the second cell of an inner face does not list it again */
  }
  grid->inner_count = (int)inner->len;
  grid->inner = (boundary_face *)g_array_free(inner, FALSE);
  grid->face_count = (int)faces->len;
  grid->faces = (boundary_face *)g_array_free(faces, FALSE);
  if (grid->face_count == 0)
    return rothe_fail(ROTHE_INVALID,
                      "the mesh has no boundary: its cells lie on top of each other");
  flag_periodic_faces(grid);
  return ROTHE_OK;
}

/* Puts the curves and the bend over the straight mesh. */
static rothe_status add_layers(sketch *draft, const int *number, mesh *straight,
                               const mesh **finished) {
  const mesh *model = draft->model;
  straight->faceted = model && model->faceted;
  straight->absent = model ? model->absent : NULL;
  g_auto(curve_set) curves = curve_set_copy(&draft->curves, number);
  const bool curved = g_hash_table_size(curves.bulges) > 0;
  if (curved)
    ROTHE_TRY(curves_unfold(straight, &curves, &draft->straightened));
  g_autoptr(mesh) unbent = (mesh *)(curved ? mesh_curved(straight, &curves) : mesh_ref(straight));
  *finished =
      model && model->bend ? mesh_bent(unbent, model->bend->images, model->time) : mesh_ref(unbent);
  return ROTHE_OK;
}

rothe_status sketch_finish(sketch *draft, const mesh **finished) {
  BUILDING("a mesh");
  if (draft->cells->len == 0)
    return rothe_fail(ROTHE_INVALID, "the mesh has no cells");
  const bool simplices = item_at(draft->cells, 0)->count == draft->dimension + 1;
  g_autoptr(mesh) grid = mesh_new(draft->dimension, simplices ? ROTHE_SIMPLEX : ROTHE_TENSOR);
  g_autofree int *number = number_used_vertices(draft, &grid->view.vertex_count);
  grid->view.cell_count = (int)draft->cells->len;
  grid->cell_parts = g_ptr_array_ref(draft->cell_parts);
  grid->face_parts = g_ptr_array_ref(draft->face_parts);
  copy_vertices(draft, number, &grid->view);
  int *cells = copy_cells(draft, number, grid);
  grid->affine = true;
  for (int cell = 0; cell < grid->view.cell_count; cell++)
    ROTHE_TRY(check_cell(&grid->view, cell, &grid->affine));
  /* Hexahedra only carry symmetric edge functions, so they need no orientation. */
  if (!simplices && draft->dimension == 2 && !orient_tensor_cells(&grid->view, cells))
    return rothe_fail(ROTHE_INVALID, "the quadrilaterals cannot be oriented; use triangles");
  ROTHE_TRY(find_boundary(draft, number, grid));
  if (draft->divided)
    mesh_list_contacts(grid);
  return add_layers(draft, number, grid, finished);
}
