#include "mesh/surfaces.h"

#include "mesh/entities.h"
#include "mesh/vector3.h"

static int side_number(entity_table *sides, const rothe_mesh *view, int cell, int side) {
  const mesh_entity entity = entity_among(mesh_corners(view, cell),
                                          shape_side_corners(view->shape, view->dimension, side));
  return entity_find(sides, entity.count, entity.vertices, true);
}

/* The named faces are entered first, so that they keep their names. */
static void add_inner_surfaces(const mesh *start, GArray *surfaces) {
  const rothe_mesh *view = &start->view;
  g_autoptr(entity_table) sides = entity_table_new(view->vertex_count);
  g_autoptr(GArray) met = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  for (const boundary_face *face = start->inner; face < start->inner + start->inner_count; face++)
    side_number(sides, view, face->cell, face->side);
  g_array_append_vals(met, start->inner, start->inner_count);
  for (int cell = 0; cell < view->cell_count; cell++)
    for (int side = 0; side < shape_sides(view->shape, view->dimension); side++) {
      const int number = side_number(sides, view, cell, side);
      if (number == (int)met->len)
        g_array_append_vals(met, &((boundary_face){.cell = cell, .side = side}), 1);
      const surface_face found = {g_array_index(met, boundary_face, number), cell};
      if (found.face.cell != cell &&
          (found.face.part > 0 || start->cell_part[found.face.cell] != start->cell_part[cell]))
        g_array_append_val(surfaces, found);
    }
}

GArray *mesh_surfaces(const mesh *start) {
  GArray *surfaces = g_array_new(FALSE, FALSE, sizeof(surface_face));
  for (int face = 0; face < start->face_count; face++)
    g_array_append_vals(surfaces, &((surface_face){start->faces[face], -1}), 1);
  bool divided = start->inner_count > 0;
  for (int cell = 0; cell < start->view.cell_count; cell++)
    divided |= start->cell_part[cell] != start->cell_part[0];
  if (divided)
    add_inner_surfaces(start, surfaces);
  return surfaces;
}

void surface_normal(const rothe_mesh *view, const surface_face *surface, double normal[3]) {
  const int axis = view->shape == ROTHE_TENSOR ? surface->face.side / 2 : surface->face.side - 1;
  double centre[3], inverse[3][3];
  shape_mean(view->shape, surface_corners(view, surface), centre);
  rothe_mesh_jacobian(view, surface->face.cell, centre, inverse);
  normal[0] = normal[1] = normal[2] = 0;
  for (int a = 0; a < view->dimension; a++)
    add3(normal, a == axis || axis < 0, inverse[a]);
  normalize3(normal);
}

static int item_vertices(const rothe_mesh *view, const GArray *surfaces, int item, int *vertices) {
  if (!surfaces)
    return select_vertices(mesh_corners(view, item), (1U << view->corners) - 1, NULL, vertices);
  const surface_face *surface = &g_array_index(surfaces, surface_face, item);
  return select_vertices(mesh_corners(view, surface->face.cell), surface_corners(view, surface),
                         NULL, vertices);
}

vertex_lists vertex_lists_new(const rothe_mesh *view, const GArray *surfaces) {
  const int count = surfaces ? (int)surfaces->len : view->cell_count;
  vertex_lists self = {g_new0(int, view->vertex_count + 1),
                       g_new(int, (size_t)count * view->corners)};
  int vertices[MESH_MAX_CORNERS];
  for (int item = 0; item < count; item++)
    for (int k = item_vertices(view, surfaces, item, vertices); k-- > 0;)
      self.start[vertices[k]]++;
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    self.start[vertex + 1] += self.start[vertex];
  for (int item = count - 1; item >= 0; item--)
    for (int k = item_vertices(view, surfaces, item, vertices); k-- > 0;)
      self.items[--self.start[vertices[k]]] = item;
  return self;
}

void vertex_lists_clear(vertex_lists *self) {
  g_free(self->start);
  g_free(self->items);
}

unsigned entity_corners(const rothe_mesh *view, int cell, mesh_entity entity) {
  unsigned mask = 0;
  for (int corner = 0; corner < view->corners; corner++)
    for (int k = 0; k < entity.count; k++)
      mask |= (unsigned)(mesh_corners(view, cell)[corner] == entity.vertices[k]) << corner;
  return __builtin_popcount(mask) == entity.count ? mask : 0;
}

bool surface_has(const rothe_mesh *view, const surface_face *surface, mesh_entity entity) {
  const unsigned mask = entity_corners(view, surface->face.cell, entity);
  return mask && !(mask & ~surface_corners(view, surface));
}
