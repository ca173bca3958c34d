/* Turns a refiner's draft into a mesh. */
#include "base/memory.h"
#include "mesh/bulge_memo.h"
#include "mesh/entities.h"
#include <string.h>

static bool all_within(const int *values, size_t count, int limit) {
  for (size_t i = 0; i < count; i++)
    if (values[i] < 0 || values[i] >= limit)
      return false;
  return true;
}

static bool is_sound(const rothe_mesh *root, const mesh *previous, const rothe_draft *draft) {
  if (draft->vertex_count < root->vertex_count || draft->cell_count < root->cell_count)
    return false;
  for (int vertex = root->vertex_count; vertex < draft->vertex_count; vertex++)
    if (!all_within(draft->vertex_parents + 2 * vertex, 2, vertex))
      return false;
  for (int cell = 0; previous && cell < draft->cell_count; cell++)
    if (draft->overlap_start[cell] >= draft->overlap_start[cell + 1])
      return false;
  return all_within(draft->cells, (size_t)draft->cell_count * root->corners, draft->vertex_count) &&
         all_within(draft->cell_root, draft->cell_count, root->cell_count) &&
         (!previous || all_within(draft->overlaps, draft->overlap_start[draft->cell_count],
                                  previous->view.cell_count));
}

/* Midpoints of edges whose ends have the same masters share a master. */
static void place_vertices(const rothe_mesh *root, rothe_mesh *view) {
  double *coordinates = g_new(double, 3 * (size_t)view->vertex_count);
  int *masters = g_new(int, view->vertex_count), *levels = g_new0(int, view->vertex_count);
  g_autofree int *midpoint = g_new(int, view->vertex_count);
  g_autoptr(entity_table) edges = entity_table_new(view->vertex_count);
  memcpy(coordinates, root->coordinates, root->vertex_count * sizeof(double[3]));
  memcpy(masters, root->vertex_master, root->vertex_count * sizeof(int));
  for (int vertex = root->vertex_count; vertex < view->vertex_count; vertex++) {
    const int a = view->vertex_parents[2 * vertex], b = view->vertex_parents[2 * vertex + 1];
    for (int axis = 0; axis < 3; axis++)
      coordinates[3 * vertex + axis] = (coordinates[3 * a + axis] + coordinates[3 * b + axis]) / 2;
    levels[vertex] = MAX(levels[a], levels[b]) + 1;
    const int known = entity_count(edges);
    const int edge = entity_find(edges, 2, (int[]){masters[a], masters[b]}, true);
    if (edge == known)
      midpoint[edge] = vertex;
    masters[vertex] = midpoint[edge];
  }
  view->coordinates = coordinates;
  view->vertex_master = masters;
  view->vertex_level = levels;
}

/* The vertices of the starting mesh that a vertex is a mean of, padded with -1. */
typedef struct support {
  int roots[4];
} support;

static bool supports(const support *s, int root) {
  return s->roots[0] == root || s->roots[1] == root || s->roots[2] == root || s->roots[3] == root;
}

/* More than four are cut off, which no face has. */
static support merge_supports(support merged, const support *other) {
  for (int i = 0, free = 0; i < 4; i++) {
    while (free < 4 && merged.roots[free] >= 0)
      free++;
    if (free < 4 && !supports(&merged, other->roots[i]))
      merged.roots[free] = other->roots[i];
  }
  return merged;
}

static support *find_supports(const rothe_mesh *root, const rothe_mesh *view) {
  support *all = g_new0(support, view->vertex_count);
  for (int vertex = 0; vertex < root->vertex_count; vertex++)
    all[vertex] = (support){{vertex, -1, -1, -1}};
  for (int vertex = root->vertex_count; vertex < view->vertex_count; vertex++)
    all[vertex] = merge_supports(all[view->vertex_parents[2 * vertex]],
                                 &all[view->vertex_parents[2 * vertex + 1]]);
  return all;
}

/* The faces of the starting mesh, by their vertices. One inside may be listed from either side. */
typedef struct root_faces {
  const mesh *root;
  entity_table *numbers;
  int *first, *next; /* lists of the faces with one number, which end with -1 */
  bool *has_vertex;
} root_faces;

static root_faces list_faces(const mesh *root) {
  const rothe_mesh *view = &root->view;
  const root_faces listed = {root, entity_table_new(view->vertex_count),
                             g_new(int, root->face_count), g_new(int, root->face_count),
                             g_new0(bool, view->vertex_count)};
  for (int at = 0; at < root->face_count; at++) {
    const boundary_face *face = &root->faces[at];
    int vertices[3];
    const unsigned corners = shape_side_corners(ROTHE_SIMPLEX, view->dimension, face->side);
    const int count = select_vertices(mesh_corners(view, face->cell), corners, NULL, vertices);
    const int known = entity_count(listed.numbers);
    const int number = entity_find(listed.numbers, count, vertices, true);
    listed.next[at] = number < known ? listed.first[number] : -1;
    listed.first[number] = at;
    for (int k = 0; k < count; k++)
      listed.has_vertex[vertices[k]] = true;
  }
  return listed;
}

/* Whether a point is on the same side of a face as the face's cell. */
static bool is_behind(const rothe_mesh *root, const boundary_face *face, const double point[3]) {
  double at[3];
  rothe_mesh_to_reference(root, face->cell, point, at);
  return (face->side > 0 ? at[face->side - 1] : 1 - at[0] - at[1] - at[2]) > 0;
}

/* The face that holds a side of a cell, or -1. A stretched cell may reach into other roots than its
   own, and then has their faces. */
static int holding_face(const root_faces *listed, const rothe_mesh *view, const support *all,
                        int cell, int side) {
  const int *corners = mesh_corners(view, cell);
  support merged = {{-1, -1, -1, -1}};
  for (int corner = 0; corner < view->corners; corner++) {
    if (corner == side)
      continue;
    if (!listed->has_vertex[all[corners[corner]].roots[0]])
      return -1;
    merged = merge_supports(merged, &all[corners[corner]]);
  }
  const int number = merged.roots[view->dimension] < 0 && merged.roots[view->dimension - 1] >= 0
                         ? entity_find(listed->numbers, view->dimension, merged.roots, false)
                         : -1;
  int found = -1;
  for (int at = number < 0 ? -1 : listed->first[number]; at >= 0; at = listed->next[at]) {
    const boundary_face *face = &listed->root->faces[at];
    if (face->cell == view->cell_root[cell])
      return at;
    found = is_behind(&listed->root->view, face, mesh_point(view, corners[side])) ? at : found;
  }
  return found;
}

static void inherit_boundary(const mesh *root, mesh *grid) {
  const rothe_mesh *view = &grid->view;
  g_autofree support *all = find_supports(&root->view, view);
  const root_faces listed = list_faces(root);
  GArray *faces = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  for (int at = 0; at < view->cell_count * view->corners; at++) {
    const int cell = at / view->corners, side = at % view->corners;
    const int holder = holding_face(&listed, view, all, cell, side);
    if (holder < 0)
      continue;
    boundary_face face = root->faces[holder];
    face.cell = cell;
    face.side = side;
    g_array_append_val(faces, face);
  }
  entity_table_free(listed.numbers);
  g_free(listed.first);
  g_free(listed.next);
  g_free(listed.has_vertex);
  grid->face_count = (int)faces->len;
  grid->faces = (boundary_face *)g_array_free(faces, FALSE);
}

static bool same_corners(const rothe_mesh *view, int cell, const rothe_mesh *old, int old_cell) {
  for (int corner = 0; corner < view->corners; corner++) {
    const double *a = mesh_point(view, mesh_corners(view, cell)[corner]);
    const double *b = mesh_point(old, mesh_corners(old, old_cell)[corner]);
    if (a[0] != b[0] || a[1] != b[1] || a[2] != b[2])
      return false;
  }
  return true;
}

static int *copy_ints(const int *values, size_t count) {
  return g_memdup2(values, count * sizeof(int));
}

static void relate(const rothe_draft *draft, const rothe_mesh *old, rothe_mesh *view) {
  int *twins = g_new(int, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    twins[cell] = -1;
    for (int k = draft->overlap_start[cell]; k < draft->overlap_start[cell + 1]; k++)
      if (same_corners(view, cell, old, draft->overlaps[k]))
        twins[cell] = draft->overlaps[k];
  }
  view->overlap_start = copy_ints(draft->overlap_start, view->cell_count + 1);
  view->overlaps = copy_ints(draft->overlaps, draft->overlap_start[view->cell_count]);
  view->cell_twin = twins;
}

rothe_status mesh_publish(const mesh *start, const mesh *previous, const rothe_draft *draft,
                          const mesh **published) {
  BUILDING("a mesh");
  const mesh *root = mesh_straight(start);
  if (!is_sound(&root->view, previous, draft))
    return rothe_fail(ROTHE_FAILED,
                      "the refiner's mesh refers to vertices or cells that do not exist");
  g_autoptr(mesh) grid = mesh_new(root->view.dimension, ROTHE_SIMPLEX);
  rothe_mesh *view = &grid->view;
  view->vertex_count = draft->vertex_count;
  view->cell_count = draft->cell_count;
  view->vertex_parents = copy_ints(draft->vertex_parents, 2 * (size_t)draft->vertex_count);
  view->cell_level = copy_ints(draft->cell_level, draft->cell_count);
  view->cell_root = copy_ints(draft->cell_root, draft->cell_count);
  place_vertices(&root->view, view);

  int *cells = copy_ints(draft->cells, (size_t)draft->cell_count * view->corners);
  view->cells = cells;
  grid->affine = true;
  view->cell_region = grid->cell_part = g_new(int, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    sort_vertices(view->corners, cells + (size_t)cell * view->corners, view->vertex_master);
    grid->cell_part[cell] = root->cell_part[view->cell_root[cell]];
  }
  grid->cell_parts = g_ptr_array_ref(root->cell_parts);
  grid->face_parts = g_ptr_array_ref(root->face_parts);
  inherit_boundary(root, grid);
  if (previous)
    relate(draft, previous->view.straight, view);
  *published = mesh_shaped_like(grid, start);
  if (previous && mesh_unbent(previous)->curves)
    bulge_memo_inherit(mesh_unbent(*published), mesh_unbent(previous));
  return ROTHE_OK;
}
