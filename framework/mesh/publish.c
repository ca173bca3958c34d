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

static support *find_supports(const rothe_mesh *root, const rothe_mesh *view) {
  support *all = g_new0(support, view->vertex_count);
  for (int vertex = 0; vertex < root->vertex_count; vertex++)
    all[vertex] = (support){{vertex, -1, -1, -1}};
  for (int vertex = root->vertex_count; vertex < view->vertex_count; vertex++) {
    support merged = all[view->vertex_parents[2 * vertex]];
    const support *other = &all[view->vertex_parents[2 * vertex + 1]];
    for (int i = 0, free = 0; i < 4; i++) {
      while (free < 4 && merged.roots[free] >= 0)
        free++;
      if (free < 4 && !supports(&merged, other->roots[i]))
        merged.roots[free] = other->roots[i];
    }
    all[vertex] = merged;
  }
  return all;
}

/* The side of a cell that owes nothing to the root's corner `opposite`, or -1. */
static int side_away_from(const rothe_mesh *view, int cell, const support *all, int opposite) {
  int side = -1, touched = 0;
  for (int corner = 0; corner < view->corners; corner++)
    if (supports(&all[mesh_corners(view, cell)[corner]], opposite)) {
      side = corner;
      touched++;
    }
  return touched == 1 ? side : -1;
}

static void inherit_boundary(const mesh *root, mesh *grid) {
  const rothe_mesh *view = &grid->view;
  g_autofree support *all = find_supports(&root->view, view);
  g_autofree int *first_face = g_new(int, root->view.cell_count); /* faces ascend by cell */
  memset(first_face, -1, root->view.cell_count * sizeof(int));
  for (int face = root->face_count - 1; face >= 0; face--)
    first_face[root->faces[face].cell] = face;
  GArray *faces = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  for (int cell = 0; cell < view->cell_count; cell++) {
    const int holder = view->cell_root[cell];
    for (int at = first_face[holder];
         at >= 0 && at < root->face_count && root->faces[at].cell == holder; at++) {
      boundary_face face = root->faces[at];
      face.side = side_away_from(view, cell, all, mesh_corners(&root->view, holder)[face.side]);
      face.cell = cell;
      if (face.side >= 0)
        g_array_append_val(faces, face);
    }
  }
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
