#include "mesh/slicing.h"

#include <math.h>

/* An edge is not cut this close to an end, as a share of its length; by dimension, so that no cell
   gets flatter than rounding allows. */
static const double least_share[] = {0, 1e-10, 1e-9, 1e-7};

static void *edge_key(int a, int b) {
  return GSIZE_TO_POINTER((gsize)MIN(a, b) << 32 | (gsize)MAX(a, b));
}

static bool is_crossed(const sketch *draft, const double *heights, int a, int b) {
  const double share = heights[a] / (heights[a] - heights[b]);
  return share > least_share[draft->dimension] && share < 1 - least_share[draft->dimension];
}

static bool is_cut(const sketch *draft, const double *heights, const sketch_item *cell) {
  for (int i = 1; i < cell->count; i++)
    for (int j = 0; j < i; j++)
      if (is_crossed(draft, heights, cell->vertices[i], cell->vertices[j]))
        return true;
  return false;
}

/* `crossings` gives the new vertex on each edge that has one. */
static void add_crossing(sketch *draft, const double *heights, int a, int b,
                         GHashTable *crossings) {
  if (!is_crossed(draft, heights, a, b) || g_hash_table_contains(crossings, edge_key(a, b)))
    return;
  const double(*points)[3] = (const double(*)[3])draft->points->data;
  const double share = heights[a] / (heights[a] - heights[b]);
  double point[3];
  for (int axis = 0; axis < 3; axis++)
    point[axis] = points[a][axis] + share * (points[b][axis] - points[a][axis]);
  g_hash_table_insert(crossings, edge_key(a, b), GINT_TO_POINTER(draft->points->len));
  g_array_append_vals(draft->points, point, 1);
}

/* All items take the new vertices in the order of their numbers, so neighbours agree. */
static void add_parts(GHashTable *crossings, const sketch_item *whole, GArray *parts) {
  int vertex = G_MAXINT, ends[2] = {0};
  for (int i = 1; i < whole->count; i++)
    for (int j = 0; j < i; j++) {
      const int found = GPOINTER_TO_INT(
          g_hash_table_lookup(crossings, edge_key(whole->vertices[i], whole->vertices[j])));
      if (found > 0 && found < vertex) {
        vertex = found;
        ends[0] = i;
        ends[1] = j;
      }
    }
  if (vertex == G_MAXINT)
    g_array_append_vals(parts, whole, 1);
  for (int end = 0; vertex < G_MAXINT && end < 2; end++) {
    sketch_item part = *whole;
    part.vertices[ends[end]] = vertex;
    add_parts(crossings, &part, parts);
  }
}

void sketch_slice(sketch *draft, const double *heights, cell_filter *wanted, void *data) {
  g_autoptr(GHashTable) crossings = g_hash_table_new(NULL, NULL);
  for (guint k = 0; k < draft->cells->len; k++) {
    const sketch_item *cell = &g_array_index(draft->cells, sketch_item, k);
    if (!is_cut(draft, heights, cell) || !wanted(draft, cell, data))
      continue;
    for (int i = 1; i < cell->count; i++)
      for (int j = 0; j < i; j++)
        add_crossing(draft, heights, cell->vertices[i], cell->vertices[j], crossings);
  }
  GArray **lists[] = {&draft->cells, &draft->faces, &draft->inner};
  for (size_t list = 0; g_hash_table_size(crossings) > 0 && list < G_N_ELEMENTS(lists); list++) {
    g_autoptr(GArray) items = *lists[list];
    *lists[list] = g_array_new(FALSE, FALSE, sizeof(sketch_item));
    for (guint k = 0; k < items->len; k++)
      add_parts(crossings, &g_array_index(items, sketch_item, k), *lists[list]);
  }
}
