#include "mesh/slicing.h"

#include "mesh/vector3.h"
#include <math.h>

/* An edge is not cut this close to an end, as a share of its length; by dimension, so that no cell
   gets flatter than rounding allows. */
static const double least_share[] = {0, 1e-10, 1e-9, 1e-7};

/* The nearest vertices are moved first, since one that moves may keep its neighbours in place. */
enum { SNAPPING_ROUNDS = 8 };

static const sketch_item *item_at(const GArray *items, guint index) {
  return &g_array_index(items, sketch_item, index);
}

static double *point_at(const sketch *draft, int vertex) {
  return (double *)draft->points->data + 3 * (size_t)vertex;
}

static void edge_vector(const sketch *draft, int from, int to, double along[3]) {
  for (int axis = 0; axis < 3; axis++)
    along[axis] = point_at(draft, to)[axis] - point_at(draft, from)[axis];
}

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
static void add_crossing(sketch *draft, int a, int b, double share, GHashTable *crossings) {
  double point[3];
  if (g_hash_table_contains(crossings, edge_key(a, b)))
    return;
  for (int axis = 0; axis < 3; axis++)
    point[axis] =
        point_at(draft, a)[axis] + share * (point_at(draft, b)[axis] - point_at(draft, a)[axis]);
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

static void divide_items(sketch *draft, GHashTable *crossings) {
  GArray **lists[] = {&draft->cells, &draft->faces, &draft->inner};
  for (size_t list = 0; g_hash_table_size(crossings) > 0 && list < G_N_ELEMENTS(lists); list++) {
    g_autoptr(GArray) items = *lists[list];
    *lists[list] = g_array_new(FALSE, FALSE, sizeof(sketch_item));
    for (guint k = 0; k < items->len; k++)
      add_parts(crossings, item_at(items, k), *lists[list]);
  }
}

typedef struct measured_edge {
  double length;
  int from, to;
} measured_edge;

static int longest_first(const void *first, const void *second) {
  const measured_edge *a = first, *b = second;
  if (a->length != b->length)
    return a->length > b->length ? -1 : 1;
  return a->from != b->from ? a->from - b->from : a->to - b->to;
}

/* Also notes whether any edge of the cell is marked. */
static measured_edge longest_edge(const sketch *draft, const sketch_item *cell, GHashTable *marked,
                                  bool *touched) {
  measured_edge longest = {0};
  for (int i = 1; i < cell->count; i++)
    for (int j = 0; j < i; j++) {
      const int a = cell->vertices[i], b = cell->vertices[j];
      double along[3];
      edge_vector(draft, a, b, along);
      const measured_edge own = {length3(along), MIN(a, b), MAX(a, b)};
      longest = longest_first(&own, &longest) < 0 ? own : longest;
      *touched |= g_hash_table_contains(marked, edge_key(a, b));
    }
  return longest;
}

bool sketch_halve(sketch *draft, cell_filter chosen) {
  g_autoptr(GHashTable) marked = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) crossings = g_hash_table_new(NULL, NULL);
  g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(measured_edge));
  for (guint known = G_MAXUINT; known != edges->len;) {
    const bool first = known == G_MAXUINT;
    known = edges->len;
    for (guint k = 0; k < draft->cells->len; k++) {
      bool divided = first && chosen.wants(draft, item_at(draft->cells, k), chosen.data);
      const measured_edge longest = longest_edge(draft, item_at(draft->cells, k), marked, &divided);
      if (divided && g_hash_table_add(marked, edge_key(longest.from, longest.to)))
        g_array_append_val(edges, longest);
    }
  }
  g_array_sort(edges, longest_first);
  for (guint k = 0; k < edges->len; k++) {
    const measured_edge *halved = &g_array_index(edges, measured_edge, k);
    add_crossing(draft, halved->from, halved->to, 0.5, crossings);
  }
  divide_items(draft, crossings);
  return edges->len > 0;
}

/* For each vertex, the items that have it. */
static GPtrArray *items_by_vertex(const sketch *draft, const GArray *first, const GArray *second) {
  GPtrArray *lists = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
  for (guint vertex = 0; vertex < draft->points->len; vertex++)
    g_ptr_array_add(lists, g_ptr_array_new());
  for (guint k = 0; k < first->len + (second ? second->len : 0); k++) {
    const sketch_item *item = k < first->len ? item_at(first, k) : item_at(second, k - first->len);
    for (int corner = 0; corner < item->count; corner++)
      g_ptr_array_add(lists->pdata[item->vertices[corner]], (void *)item);
  }
  return lists;
}

/* Whether a vertex that moves along an edge stays in the plane of each of its faces. Where names
   meet, it must not move at all. */
static bool stays_on(const sketch *draft, const GPtrArray *faces, int from, int to) {
  static const double parallel = 1e-12; /* a sine that is zero but for rounding */
  double along[3], first[3], second[3] = {0, 0, 1}, normal[3];
  edge_vector(draft, from, to, along);
  for (guint k = 0; k < faces->len; k++) {
    const sketch_item *face = faces->pdata[k];
    edge_vector(draft, face->vertices[0], face->vertices[1], first);
    if (face->count > 2)
      edge_vector(draft, face->vertices[0], face->vertices[2], second);
    for (int a = 0; a < 3; a++)
      normal[a] =
          first[(a + 1) % 3] * second[(a + 2) % 3] - first[(a + 2) % 3] * second[(a + 1) % 3];
    if (face->part != ((const sketch_item *)faces->pdata[0])->part ||
        fabs(dot3(normal, along)) > parallel * length3(normal) * length3(along))
      return false;
  }
  return true;
}

/* Not if it lies between regions, or is the last vertex of a cell that is off the zero set. */
static bool may_move(const GPtrArray *cells, const double *heights) {
  for (guint k = 0; k < cells->len; k++) {
    const sketch_item *cell = cells->pdata[k];
    int off = 0;
    for (int corner = 0; corner < cell->count; corner++)
      off += heights[cell->vertices[corner]] != 0;
    if (off < 2 || cell->part != ((const sketch_item *)cells->pdata[0])->part)
      return false;
  }
  return true;
}

void sketch_snap(sketch *draft, double *heights, cell_filter chosen, double most_share) {
  g_autoptr(GPtrArray) cells_at = items_by_vertex(draft, draft->cells, NULL);
  g_autoptr(GPtrArray) faces_at = items_by_vertex(draft, draft->faces, draft->inner);
  const int count = (int)draft->points->len;
  for (int turn = 0; turn < SNAPPING_ROUNDS * count; turn++) {
    const int vertex = turn % count, round = turn / count;
    const double snapping_share = most_share * (round + 1) / SNAPPING_ROUNDS;
    const GPtrArray *cells = cells_at->pdata[vertex];
    double nearest = INFINITY, step[3] = {0}, along[3];
    for (guint k = 0; k < cells->len * (draft->dimension + 1); k++) {
      const sketch_item *cell = cells->pdata[k % cells->len];
      const int other = cell->vertices[k / cells->len];
      const double share = heights[vertex] / (heights[vertex] - heights[other]);
      edge_vector(draft, vertex, other, along);
      if (!(share > 0 && share < snapping_share && share * length3(along) < nearest) ||
          !stays_on(draft, faces_at->pdata[vertex], vertex, other) ||
          !chosen.wants(draft, cell, chosen.data))
        continue;
      nearest = share * length3(along);
      for (int axis = 0; axis < 3; axis++)
        step[axis] = share * along[axis];
    }
    if (isfinite(nearest) && may_move(cells, heights)) {
      add3(point_at(draft, vertex), 1, step);
      heights[vertex] = 0;
    }
  }
}

/* The cell below a face lists it. Inner faces that have a name come later, and so keep it. */
static void name_zero_faces(sketch *draft, const double *heights, int known, int named) {
  for (guint k = 0; k < draft->cells->len; k++) {
    const sketch_item *cell = item_at(draft->cells, k);
    sketch_item face = {.part = named};
    double apex = 0;
    for (const int *v = cell->vertices; v < cell->vertices + cell->count; v++)
      if (*v >= known || heights[*v] == 0)
        face.vertices[face.count++] = *v;
      else
        apex = heights[*v];
    if (face.count == draft->dimension && apex < 0)
      g_array_prepend_val(draft->inner, face);
  }
}

void sketch_slice(sketch *draft, const double *heights, cell_filter chosen, int named) {
  g_autoptr(GHashTable) crossings = g_hash_table_new(NULL, NULL);
  const int known = (int)draft->points->len;
  for (guint k = 0; k < draft->cells->len; k++) {
    const sketch_item *cell = item_at(draft->cells, k);
    if (!is_cut(draft, heights, cell) || !chosen.wants(draft, cell, chosen.data))
      continue;
    for (int pair = 0; pair < cell->count * cell->count; pair++) {
      const int a = cell->vertices[pair / cell->count], b = cell->vertices[pair % cell->count];
      if (a < b && is_crossed(draft, heights, a, b))
        add_crossing(draft, a, b, heights[a] / (heights[a] - heights[b]), crossings);
    }
  }
  divide_items(draft, crossings);
  if (named)
    name_zero_faces(draft, heights, known, named);
}
