/* Describes the edited mesh to the host. */
#include "editor.h"

static void append(rothe_array *array, int value) {
  int *values = rothe_array_resize(array, array->count + 1);
  values[array->count - 1] = value;
}

/* Returns the new number of each vertex that is left. The caller frees them. */
static int *write_vertices(const editor *self, rothe_array *parents) {
  int *numbers = g_new0(int, self->vertices->len);
  for (int index = 0; index < (int)self->vertices->len; index++) {
    const int *ends = vertex_at(self, index)->parents;
    numbers[index] = (int)(parents->count / 2);
    for (int end = 0; star_of(self, index) && end < 2; end++)
      append(parents, ends[end] < 0 ? -1 : numbers[ends[end]]);
  }
  return numbers;
}

static void write_cell(const editor *self, const simplex *cell, const int *numbers,
                       const draft_storage *storage) {
  const size_t known = storage->overlaps->count;
  for (int corner = 0; corner < self->corners; corner++)
    append(storage->cells, numbers[cell->corners[corner]]);
  for (int at = 0; at < cell->overlap_count; at++) {
    const int old = ints(self->overlaps)[cell->first_overlap + at];
    if (cell->overlap_count == 1 || may_overlap(self, cell, old))
      append(storage->overlaps, old);
  }
  if (storage->overlaps->count == known) /* only by rounding */
    append(storage->overlaps, cell->origin);
  append(storage->overlap_start, (int)storage->overlaps->count);
  append(storage->levels, level_of(self, cell));
  append(storage->roots, self->old->cell_root[cell->origin]);
}

static int by_origin(const void *first, const void *second) {
  return ((const simplex *)first)->origin - ((const simplex *)second)->origin;
}

/* Cells take the places of their origins, which keeps neighbours close in memory. */
void editor_write_draft(const editor *self, const draft_storage *storage, rothe_draft *draft) {
  rothe_array *arrays[] = {storage->parents, storage->cells,         storage->levels,
                           storage->roots,   storage->overlap_start, storage->overlaps};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    rothe_array_resize(arrays[k], 0);
  g_autofree int *numbers = write_vertices(self, storage->parents);
  g_autoptr(GArray) cells = g_array_copy(self->cells);
  g_array_sort(cells, by_origin);
  append(storage->overlap_start, 0);
  for (guint k = 0; k < cells->len; k++)
    if (g_array_index(cells, simplex, k).origin >= 0)
      write_cell(self, &g_array_index(cells, simplex, k), numbers, storage);
  draft->vertex_count = (int)(storage->parents->count / 2);
  draft->cell_count = (int)storage->levels->count;
  draft->vertex_parents = storage->parents->data;
  draft->cells = storage->cells->data;
  draft->cell_level = storage->levels->data;
  draft->cell_root = storage->roots->data;
  draft->overlap_start = storage->overlap_start->data;
  draft->overlaps = storage->overlaps->data;
}
