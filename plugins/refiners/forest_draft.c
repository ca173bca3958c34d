/* Compacts the forest and describes its leaves to the host. */
#include "forest.h"

#include <string.h>

/* Keeps the nodes that the roots reach, and sets `used` for their corners. */
static void compact_nodes(forest *self, int *used) {
  g_autofree node *old = g_memdup2(self->nodes->data, self->nodes->count * sizeof(node));
  int count = self->start->cell_count;
  for (int index = 0; index < count; index++) {
    node *kept = node_at(self, index);
    for (int corner = 0; corner < self->start->corners; corner++)
      used[kept->corners[corner]] = true;
    if (!kept->child)
      continue;
    memcpy(node_at(self, count), old + kept->child, child_count(kept) * sizeof(node));
    kept->child = count;
    count += child_count(kept);
  }
  rothe_array_resize(self->nodes, count);
}

/* Turns each flag of `used` into a new number. Vertices keep their order, and so do all edges. */
static void compact_vertices(forest *self, int *used) {
  int count = 0;
  for (int index = 0; index < (int)self->vertices->count; index++) {
    vertex kept = *vertex_at(self, index);
    if (!used[index])
      continue;
    used[index] = count;
    kept.master = used[kept.master];
    for (int end = 0; end < 2 && kept.parents[end] >= 0; end++)
      kept.parents[end] = used[kept.parents[end]];
    *vertex_at(self, count++) = kept;
  }
  rothe_array_resize(self->vertices, count);
}

static void compact(forest *self) {
  g_autofree int *number = g_new0(int, self->vertices->count);
  compact_nodes(self, number);
  compact_vertices(self, number);
  for (int index = 0; index < (int)self->nodes->count; index++) {
    node *kept = node_at(self, index);
    kept->midpoint = number[kept->midpoint];
    for (int corner = 0; corner < self->start->corners; corner++)
      kept->corners[corner] = number[kept->corners[corner]];
  }
  g_hash_table_remove_all(self->midpoints);
  g_hash_table_remove_all(self->masters);
}

static void append(rothe_array *array, int value) {
  int *values = rothe_array_resize(array, array->count + 1);
  values[array->count - 1] = value;
}

static void write_leaves(const forest *self, const node *at, int root, int level) {
  for (int k = 0; k < child_count(at); k++)
    write_leaves(self, node_at(self, at->child + k), root, level + at->halvings);
  if (at->child)
    return;
  for (int corner = 0; corner < self->start->corners; corner++)
    append(self->cells, at->corners[corner]);
  for (int old = at->old[0]; old < at->old[1]; old++)
    append(self->overlaps, old);
  append(self->overlap_start, (int)self->overlaps->count);
  append(self->levels, level);
  append(self->roots, root);
}

void forest_write_draft(forest *self, rothe_draft *draft) {
  compact(self);
  rothe_array *arrays[] = {self->cells, self->levels, self->roots, self->overlap_start,
                           self->overlaps};
  for (size_t i = 0; i < sizeof arrays / sizeof(void *); i++)
    rothe_array_resize(arrays[i], 0);
  append(self->overlap_start, 0);
  for (int root = 0; root < self->start->cell_count; root++)
    write_leaves(self, node_at(self, root), root, 0);
  int *parents = rothe_array_resize(self->parents, 2 * self->vertices->count);
  for (size_t at = 0; at < self->parents->count; at++)
    parents[at] = vertex_at(self, (int)(at / 2))->parents[at % 2];
  draft->vertex_count = (int)self->vertices->count;
  draft->cell_count = (int)self->levels->count;
  draft->vertex_parents = parents;
  draft->cells = self->cells->data;
  draft->cell_level = self->levels->data;
  draft->cell_root = self->roots->data;
  draft->overlap_start = self->overlap_start->data;
  draft->overlaps = self->overlaps->data;
}
