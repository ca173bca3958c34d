/* An edge is halved in all cells around it at once, so the mesh conforms whichever edge it is. */
#include "editor.h"

/* Lengths closer than this ratio count as equal, since periodic faces may match only roughly. */
static const double clearly_longer = 1 + 1e-5;

typedef struct long_edge {
  double length;
  int ends[2];
  bool across; /* it is too long for its extent across a thin body */
} long_edge;

/* The midpoint of this image of an edge, among the vertices from `first` on or else new. */
static int midpoint(editor *self, int first, int a, int b) {
  const int count = (int)self->vertices->len;
  for (int index = first; index < count; index++)
    if (vertex_at(self, index)->parents[0] == a && vertex_at(self, index)->parents[1] == b)
      return index;
  return editor_add_vertex(self, a, b, count > first ? first : -1);
}

/* Does nothing if there is no such edge. */
static void halve(editor *self, const int ends[2]) {
  const int first = (int)self->vertices->len;
  const GArray *star = star_of(self, ends[0]);
  for (guint k = 0; k < star->len; k++) {
    simplex half = *cell_at(self, ints(star)[k]);
    const int far = corner_of(self, &half, ends[1]);
    if (far < 0)
      continue;
    const int near = corner_of(self, &half, ends[0]);
    half.corners[near] = midpoint(self, first, half.corners[near], half.corners[far]);
    editor_set_corner(self, ints(star)[k], far, half.corners[near]);
    editor_add_cell(self, half);
  }
}

/* Gives an edge its length in space. Returns whether there is such an edge. */
static bool measure(const editor *self, long_edge *edge) {
  const GArray *star = star_of(self, edge->ends[0]);
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    const int far = corner_of(self, cell, edge->ends[1]);
    if (far < 0)
      continue;
    edge->length =
        distance(self, cell->corners[corner_of(self, cell, edge->ends[0])], cell->corners[far]);
    return true;
  }
  return false;
}

/* The path of longest edges (Rivara 1984) ends at one that all its cells would choose. Halving only
   such edges keeps the shapes of the cells. */
static long_edge end_of_path(const editor *self, long_edge edge) {
  const GArray *star = star_of(self, edge.ends[0]);
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    if (corner_of(self, cell, edge.ends[1]) < 0)
      continue;
    long_edge longest = {0};
    for (int j = 1; j < self->corners; j++)
      for (int i = 0; i < j; i++) {
        const int a = cell->corners[i], b = cell->corners[j];
        const long_edge other = {.length = distance(self, a, b), .ends = {a, b}};
        longest = other.length > longest.length ? other : longest;
      }
    if (longest.length > clearly_longer * edge.length)
      return end_of_path(self, longest);
  }
  return edge;
}

/* Halves all edges between the same two columns with it. */
static void halve_all_alike(editor *self, const int ends[2]) {
  if (column_of(self, ends[0]) == column_of(self, ends[1])) {
    halve(self, ends);
    return;
  }
  FOR_COLUMN(self, a, ends[0]) {
    FOR_COLUMN(self, b, ends[1]) {
      if (star_of(self, a) && star_of(self, b))
        halve(self, (const int[2]){a, b});
    }
  }
}

/* No collapse can mend the shapes between columns, so there the longer edges go first. */
static void split_edge(editor *self, long_edge edge) {
  const int a = edge.ends[0], b = edge.ends[1], first = (int)self->vertices->len;
  const bool single = edge.across || column_of(self, a) == column_of(self, b) ||
                      (stands_alone(self, a) && stands_alone(self, b));
  if (single)
    halve(self, edge.ends);
  if (edge.across && first < (int)self->vertices->len)
    vertex_at(self, first)->may_leave_column = column_of(self, a) != column_of(self, b);
  while (!single && measure(self, &edge))
    halve_all_alike(self, end_of_path(self, edge).ends);
}

static int longest_first(const void *first, const void *second) {
  const long_edge *a = first, *b = second;
  return (a->length < b->length) - (a->length > b->length);
}

/* Whether the old cell had too long an edge within a column. */
static bool errs_across(const editor *self, const simplex *cell) {
  const int *corners = self->old->cells + (size_t)cell->origin * self->corners;
  for (int j = 1; j < self->corners; j++)
    for (int i = 0; i < j; i++)
      if (column_of(self, corners[i]) == column_of(self, corners[j]) &&
          edge_length(self, cell, corners[i], corners[j]) > 1)
        return true;
  return false;
}

static void list_long_edges(const editor *self, GArray *edges) {
  g_array_set_size(edges, 0);
  for (int index = 0; index < (int)self->cells->len; index++) {
    const simplex *cell = cell_at(self, index);
    for (int j = 1; cell->origin >= 0 && self->marks[cell->origin] > 0 && j < self->corners; j++)
      for (int i = 0; i < j; i++) {
        const int a = cell->corners[i], b = cell->corners[j];
        long_edge edge = {.length = edge_length(self, cell, a, b), .ends = {a, b}};
        edge.across = edge.length > 1 && errs_across(self, cell);
        if (edge.length > 1)
          g_array_append_val(edges, edge);
      }
  }
  g_array_sort(edges, longest_first);
}

void split_long_edges(editor *self) {
  g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(long_edge));
  do {
    list_long_edges(self, edges);
    for (guint k = 0; k < edges->len; k++)
      split_edge(self, g_array_index(edges, long_edge, k));
  } while (edges->len > 0);
}

void split_marked_cells(editor *self) {
  for (int index = 0; index < (int)self->cells->len; index++) {
    const int origin = cell_at(self, index)->origin;
    while (self->marks[origin] > 0 && level_of(self, cell_at(self, index)) <
                                          self->old->cell_level[origin] + self->marks[origin]) {
      long_edge edge = {0};
      edge.length = longest_edge(self, cell_at(self, index), edge.ends);
      halve(self, end_of_path(self, edge).ends);
    }
  }
}
