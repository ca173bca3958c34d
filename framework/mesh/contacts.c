#include "mesh/contacts.h"

#include "mesh/entities.h"
#include "mesh/sketch.h"
#include <string.h>

rothe_status mesh_divide(const mesh *grid, const mesh **result) {
  g_autoptr(sketch) draft = sketch_of(grid);
  g_array_append_vals(draft->masters, grid->view.vertex_master, grid->view.vertex_count);
  draft->divided = true;
  return sketch_finish(draft, result);
}

static int *pair_faces(const rothe_mesh *view, int count, const boundary_face *faces) {
  g_autoptr(entity_table) met = entity_table_new(view->vertex_count);
  g_autofree int *first = g_new(int, count);
  int *opposite = g_new(int, count);
  for (int at = 0; at < count; at++) {
    int vertices[4];
    const int size =
        select_vertices(mesh_corners(view, faces[at].cell),
                        shape_side_corners(view->shape, view->dimension, faces[at].side),
                        view->vertex_master, vertices);
    const int known = entity_count(met), entity = entity_find(met, size, vertices, true);
    opposite[at] = entity == known ? -1 : first[entity];
    if (entity == known)
      first[entity] = at;
    else
      opposite[first[entity]] = at;
  }
  return opposite;
}

int *mesh_opposite_faces(const mesh *grid) {
  return pair_faces(&grid->view, grid->face_count, grid->faces);
}

/* Every side of every cell, with the part that the mesh gives it. */
static boundary_face *all_sides(const mesh *grid, int per_cell) {
  boundary_face *sides = g_new(boundary_face, (size_t)grid->view.cell_count * per_cell);
  for (int at = 0; at < grid->view.cell_count * per_cell; at++)
    sides[at] = (boundary_face){.cell = at / per_cell, .side = at % per_cell};
  for (int k = 0; k < grid->face_count + grid->inner_count; k++) {
    const boundary_face *face =
        k < grid->face_count ? &grid->faces[k] : &grid->inner[k - grid->face_count];
    sides[face->cell * per_cell + face->side] = *face;
  }
  return sides;
}

/* Faces with the same key make a part. The old part comes first, since the order of the parts
   decides between boundary values at the points that they share. */
typedef struct part_key {
  int named, named_beyond, own, beyond;
  int second; /* tells the two sides of a face apart where nothing else does */
  int periodic;
} part_key;

static int by_members(const void *first, const void *second) {
  const int *a = first, *b = second;
  size_t k = 0;
  while (k + 1 < sizeof(part_key) / sizeof(int) && a[k] == b[k])
    k++;
  return a[k] - b[k];
}

static part_key key_of(const mesh *grid, const boundary_face *side, const boundary_face *other) {
  part_key key = {side->part, -1, grid->cell_part[side->cell], -1, false, side->periodic};
  if (!other)
    return key;
  key.named = side->periodic ? side->part : MAX(side->part, other->part);
  key.named_beyond = side->periodic ? other->part : key.named;
  key.beyond = grid->cell_part[other->cell];
  key.second = key.own == key.beyond && key.named == key.named_beyond && other < side;
  return key;
}

static const char *part_of(const mesh *grid, const part_key *key) {
  const char *name = grid->face_parts->pdata[key->named];
  const char *region =
      key->beyond < 0 || key->beyond == key->own ? "" : grid->cell_parts->pdata[key->beyond];
  g_autofree char *both = g_strconcat(region, *region && *name ? "\n" : "", name, NULL);
  return g_intern_string(both);
}

/* Gives each face the part of its key. The new parts follow the old ones, which fall out of use. */
static void assign_parts(mesh *grid, const GArray *keys) {
  GPtrArray *parts = g_ptr_array_copy(grid->face_parts, NULL, NULL);
  g_autoptr(GArray) sorted = g_array_copy((GArray *)keys);
  part_key *distinct = (part_key *)sorted->data;
  size_t count = 0;
  g_array_sort(sorted, by_members);
  for (guint k = 0; k < sorted->len; k++)
    if (count == 0 || by_members(&distinct[count - 1], &distinct[k]) != 0) {
      distinct[count++] = distinct[k];
      g_ptr_array_add(parts, (void *)part_of(grid, &distinct[k]));
    }
  for (int face = 0; face < grid->face_count; face++) {
    const part_key *found =
        bsearch(&g_array_index(keys, part_key, face), distinct, count, sizeof *found, by_members);
    grid->faces[face].part = (int)(grid->face_parts->len + (found - distinct));
  }
  g_ptr_array_unref(grid->face_parts);
  grid->face_parts = parts;
}

void mesh_list_contacts(mesh *grid) {
  const int per_cell = shape_sides(grid->view.shape, grid->view.dimension);
  const int count = grid->view.cell_count * per_cell;
  g_autofree boundary_face *sides = all_sides(grid, per_cell);
  g_autofree int *opposite = pair_faces(&grid->view, count, sides);
  g_autoptr(GArray) keys = g_array_new(FALSE, FALSE, sizeof(part_key));
  GArray *faces = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  for (int at = 0; at < count; at++) {
    const part_key key = key_of(grid, &sides[at], opposite[at] < 0 ? NULL : &sides[opposite[at]]);
    if (key.own == key.beyond && key.named == 0 && !key.periodic)
      continue;
    g_array_append_val(keys, key);
    g_array_append_val(faces, sides[at]);
  }
  g_free(grid->faces);
  grid->face_count = (int)faces->len;
  grid->faces = (boundary_face *)g_array_free(faces, FALSE);
  assign_parts(grid, keys);
}

face_kind *mesh_face_kinds(const mesh *grid) {
  g_autofree int *opposite = mesh_opposite_faces(grid);
  face_kind *kinds = g_new(face_kind, grid->face_parts->len);
  for (guint part = 0; part < grid->face_parts->len; part++)
    kinds[part] = (face_kind){-1, -1, -1, false};
  for (int at = 0; at < grid->face_count; at++) {
    const boundary_face *face = &grid->faces[at];
    const boundary_face *other = opposite[at] < 0 ? NULL : &grid->faces[opposite[at]];
    kinds[face->part] =
        (face_kind){grid->cell_part[face->cell], other ? grid->cell_part[other->cell] : -1,
                    other ? other->part : -1, face->periodic};
  }
  return kinds;
}
