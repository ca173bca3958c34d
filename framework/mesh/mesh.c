#include "mesh/mesh.h"

#include "base/failure.h"
#include "mesh/layers.h"
#include <string.h>

mesh *mesh_new(int dimension, rothe_shape shape) {
  mesh *grid = g_atomic_rc_box_new0(mesh);
  grid->view = (rothe_mesh){.size = sizeof(rothe_mesh),
                            .dimension = dimension,
                            .shape = shape,
                            .corners = shape == ROTHE_SIMPLEX ? dimension + 1 : 1 << dimension,
                            .straight = &grid->view,
                            .units = {1, 1, 1}};
  return grid;
}

const mesh *mesh_ref(const mesh *grid) { return g_atomic_rc_box_acquire((mesh *)grid); }

static void mesh_clear(void *data) {
  mesh *grid = data;
  const rothe_mesh *view = &grid->view;
  if (grid->under) {
    mesh_clear_layer(grid);
    return;
  }
  const void *arrays[] = {view->coordinates,  view->cells,      view->vertex_master,
                          view->vertex_level, view->cell_level, view->vertex_parents,
                          view->cell_root,    view->overlaps,   view->overlap_start,
                          view->cell_twin,    grid->cell_part,  grid->faces,
                          grid->tree,         grid->inner,      grid->shortfall};
  for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
    g_free((void *)arrays[i]);
  g_clear_pointer(&grid->cell_parts, g_ptr_array_unref);
  g_clear_pointer(&grid->face_parts, g_ptr_array_unref);
}

void mesh_unref(const mesh *grid) {
  if (grid)
    g_atomic_rc_box_release_full((mesh *)grid, mesh_clear);
}

void mesh_set_shortfall(mesh *grid, unsigned char *shortfall) {
  for (; grid; grid = (mesh *)grid->under)
    grid->shortfall = shortfall;
}

bool part_has_name(const char *part, const char *name) {
  g_auto(GStrv) names = g_strsplit(part, "\n", -1);
  return g_strv_contains((const char *const *)names, name);
}

int part_index(GPtrArray *parts, const char *part) {
  const char *interned = g_intern_string(part);
  guint index = 0;
  if (g_ptr_array_find(parts, interned, &index))
    return (int)index;
  g_ptr_array_add(parts, (void *)interned);
  return (int)parts->len - 1;
}

static GPtrArray *names_in_use(const GPtrArray *parts, const bool *used) {
  GPtrArray *all = g_ptr_array_new();
  for (guint part = 0; part < parts->len; part++) {
    g_auto(GStrv) names = g_strsplit(parts->pdata[part], "\n", -1);
    for (int i = 0; used[part] && names[i]; i++)
      part_index(all, names[i]);
  }
  return all;
}

GPtrArray *mesh_region_names(const mesh *grid) {
  g_autofree bool *used = g_new0(bool, grid->cell_parts->len);
  for (int cell = 0; cell < grid->view.cell_count; cell++)
    used[grid->cell_part[cell]] = true;
  return names_in_use(grid->cell_parts, used);
}

static GPtrArray *face_names(const mesh *grid, int count, const boundary_face *faces) {
  g_autofree bool *used = g_new0(bool, grid->face_parts->len);
  for (int face = 0; face < count; face++)
    used[faces[face].part] = true;
  return names_in_use(grid->face_parts, used);
}

GPtrArray *mesh_boundary_names(const mesh *grid) {
  return face_names(grid, grid->face_count, grid->faces);
}

GPtrArray *mesh_inner_names(const mesh *grid) {
  return face_names(grid, grid->inner_count, grid->inner);
}

rothe_status mesh_fail_unknown(const mesh *grid, const char *what, const char *name,
                               GPtrArray *valid) {
  g_autoptr(GPtrArray) inner = mesh_inner_names(grid);
  if (g_strv_contains(names_of(inner), name))
    return fail_at(name,
                   "'%s' names faces inside the mesh, so it is no %s; mesh:curve takes it, and "
                   "it becomes a boundary where mesh:without removes the cells on one side",
                   name, what);
  g_auto(GStrv) lines = g_strsplit(grid->absent ? grid->absent : "", "\n", -1);
  for (char **line = lines; line[0] && line[1]; line += 2)
    if (strcmp(line[0], name) == 0)
      return fail_at(name, "'%s' is no %s: %s", name, what, line[1]);
  return fail_unknown(what, name, names_of(valid));
}

rothe_status mesh_refuse_cell(const rothe_mesh *view, int cell, const char *fault) {
  double centre[3];
  mesh_centre(view, cell, ~0U, centre);
  return rothe_fail(ROTHE_INVALID, "the cell at (%g, %g, %g) %s", centre[0], centre[1], centre[2],
                    fault);
}
