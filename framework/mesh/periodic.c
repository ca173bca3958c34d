/* Periodic boundaries: each vertex gets a master, the lowest one that it is identified with. */
#include "base/failure.h"
#include "mesh/edit.h"
#include "mesh/entities.h"
#include "mesh/sketch.h"
#include <math.h>

/* A boundary vertex, relative to the centre of its boundary. */
typedef struct placed_vertex {
  double key; /* a projection along which hardly any two vertices coincide */
  double offset[3];
  int vertex;
} placed_vertex;

static int by_key(const void *a, const void *b) {
  const double x = ((const placed_vertex *)a)->key, y = ((const placed_vertex *)b)->key;
  return (x > y) - (x < y);
}

static GArray *place_vertices(const sketch *draft, const char *name) {
  g_autofree bool *seen = g_new0(bool, draft->points->len);
  GArray *placed = g_array_new(FALSE, FALSE, sizeof(placed_vertex));
  const double *points = (const double *)draft->points->data;
  double sum[3] = {0};
  for (guint index = 0; index < draft->faces->len; index++) {
    const sketch_item *face = &g_array_index(draft->faces, sketch_item, index);
    if (!part_has_name(draft->face_parts->pdata[face->part], name))
      continue;
    for (const int *v = face->vertices; v < face->vertices + face->count; seen[*v++] = true)
      if (!seen[*v])
        g_array_append_vals(placed, &(placed_vertex){.vertex = *v}, 1);
  }
  placed_vertex *list = (placed_vertex *)placed->data;
  for (guint i = 0; i < 3 * placed->len; i++)
    sum[i % 3] += points[3 * list[i / 3].vertex + i % 3];
  for (guint i = 0; i < 3 * placed->len; i++) {
    list[i / 3].offset[i % 3] = points[3 * list[i / 3].vertex + i % 3] - sum[i % 3] / placed->len;
    list[i / 3].key += list[i / 3].offset[i % 3] / exp(i % 3);
  }
  g_array_sort(placed, by_key);
  return placed;
}

static int master_of(const int *masters, int vertex) {
  while (masters[vertex] != vertex)
    vertex = masters[vertex];
  return vertex;
}

static double distance(const double *a, const double *b) {
  return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

static rothe_status join_pair(sketch *draft, const char *const names[2], double slack) {
  g_autoptr(GArray) first = place_vertices(draft, names[0]);
  g_autoptr(GArray) second = place_vertices(draft, names[1]);
  const placed_vertex *from = (placed_vertex *)first->data, *to = (placed_vertex *)second->data;
  int *masters = (int *)draft->masters->data;
  guint low = 0, matched = 0;
  for (guint i = 0; i < first->len; i++) {
    while (low < second->len && to[low].key < from[i].key - 2 * slack)
      low++;
    for (guint j = low; j < second->len && to[j].key <= from[i].key + 2 * slack; j++)
      if (distance(from[i].offset, to[j].offset) <= slack && from[i].vertex != to[j].vertex) {
        const int a = master_of(masters, from[i].vertex), b = master_of(masters, to[j].vertex);
        masters[MAX(a, b)] = MIN(a, b);
        matched++;
        break;
      }
  }
  if (matched != first->len || matched != second->len)
    return fail_at("periodic",
                   "'%s' (%u vertices) and '%s' (%u) cannot be periodic: the vertices of one must "
                   "be those of the other, shifted",
                   names[0], first->len, names[1], second->len);
  return ROTHE_OK;
}

/* Edges are known by the masters of their ends, which is ambiguous on a very coarse mesh. */
static bool edges_are_distinct(const rothe_mesh *view, const int *masters, double slack) {
  g_autoptr(entity_table) edges = entity_table_new(view->vertex_count);
  g_autoptr(GArray) spans = g_array_new(FALSE, FALSE, sizeof(double[3]));
  for (int cell = 0; cell < view->cell_count; cell++)
    for (int pair = 0; pair < view->corners * view->corners; pair++) {
      const int a = mesh_corners(view, cell)[pair / view->corners];
      const int b = mesh_corners(view, cell)[pair % view->corners];
      if (a == b || masters[a] > masters[b])
        continue;
      double span[3];
      for (int axis = 0; axis < 3; axis++)
        span[axis] = mesh_point(view, b)[axis] - mesh_point(view, a)[axis];
      const int edge = entity_find(edges, 2, (int[]){masters[a], masters[b]}, true);
      if (edge == (int)spans->len)
        g_array_append_vals(spans, span, 1);
      if (distance(span, (double *)spans->data + 3 * edge) > 4 * slack)
        return false;
    }
  return true;
}

rothe_status mesh_join(const mesh *grid, const char *const *names, const mesh **result) {
  const rothe_mesh *view = grid->view.straight;
  g_autoptr(GPtrArray) known = mesh_boundary_names(grid);
  for (int i = 0; names[i]; i++)
    if (!g_strv_contains(names_of(known), names[i]))
      return mesh_fail_unknown(grid, "boundary", names[i], known);
  double slack = INFINITY;
  for (int cell = 0; cell < view->cell_count; cell++)
    slack = MIN(slack, 1e-5 * rothe_mesh_diameter(view, cell));

  g_autoptr(sketch) draft = sketch_of(grid);
  g_array_append_vals(draft->masters, view->vertex_master, view->vertex_count);
  for (int i = 0; names[i]; i += 2)
    ROTHE_TRY(join_pair(draft, names + i, slack));
  int *masters = (int *)draft->masters->data;
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    masters[vertex] = master_of(masters, vertex);
  if (!edges_are_distinct(view, masters, slack))
    return fail_at("periodic", "a periodic mesh needs at least three cells across each period");
  return sketch_finish(draft, result);
}
