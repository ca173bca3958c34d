/* Longest-edge bisection (Rivara 1984). Ties are broken by one order on all edges, so two cells
   always cut a common face in the same way, and the process conforms from any starting mesh. */
#include "bisection.h"
#include <glib.h>

typedef struct cuts {
  GHashTable *midpoints; /* by the two vertices */
  GHashTable *masters;   /* the master of the midpoints, by the masters of the two vertices */
  GArray *touched;       /* for each master: it ends an edge that was cut */
} cuts;

G_STATIC_ASSERT(sizeof(void *) == sizeof(guint64));

static void *edge_key(int a, int b) {
  return GSIZE_TO_POINTER((guint64)MIN(a, b) << 32 | (guint64)MAX(a, b));
}

static guint hash_edge(const void *key) {
  return (guint)(GPOINTER_TO_SIZE(key) * 0x9E3779B97F4A7C15U >> 32);
}

static void *master_key(const forest *self, int a, int b) {
  return edge_key(vertex_at(self, a)->master, vertex_at(self, b)->master);
}

/* The two corners of the longest edge. Lengths that differ by rounding alone count as equal. */
static void longest_edge(const forest *self, const node *leaf, int ends[2]) {
  double longest = 0;
  gsize best = 0;
  for (int j = 1; j < self->start->corners; j++)
    for (int i = 0; i < j; i++) {
      const double *a = vertex_at(self, leaf->corners[i])->position;
      const double *b = vertex_at(self, leaf->corners[j])->position;
      const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2],
                   length = x * x + y * y + z * z;
      const gsize key = GPOINTER_TO_SIZE(master_key(self, leaf->corners[i], leaf->corners[j]));
      if (length > longest * (1 + 1e-9) || (length >= longest * (1 - 1e-9) && key < best)) {
        longest = length;
        best = key;
        ends[0] = i;
        ends[1] = j;
      }
    }
}

static int midpoint_of(forest *self, cuts *made, int a, int b) {
  int index = GPOINTER_TO_INT(g_hash_table_lookup(made->midpoints, edge_key(a, b)));
  if (index)
    return index;
  index = (int)self->vertices->count;
  rothe_array_resize(self->vertices, index + 1);
  g_array_set_size(made->touched, index + 1);
  const int master = GPOINTER_TO_INT(g_hash_table_lookup(made->masters, master_key(self, a, b)));
  vertex *added = vertex_at(self, index);
  *added = (vertex){.parents = {a, b}, .master = master ? master : index};
  for (int axis = 0; axis < 3; axis++)
    added->position[axis] =
        (vertex_at(self, a)->position[axis] + vertex_at(self, b)->position[axis]) / 2;
  g_hash_table_insert(made->midpoints, edge_key(a, b), GINT_TO_POINTER(index));
  g_hash_table_insert(made->masters, master_key(self, a, b), GINT_TO_POINTER(added->master));
  g_array_index(made->touched, bool, vertex_at(self, a)->master) = true;
  g_array_index(made->touched, bool, vertex_at(self, b)->master) = true;
  return index;
}

static void bisect(forest *self, cuts *made, int index) {
  const node parent = *node_at(self, index);
  const int child = (int)self->nodes->count;
  int ends[2] = {0, 1};
  longest_edge(self, &parent, ends);
  const int midpoint = midpoint_of(self, made, parent.corners[ends[0]], parent.corners[ends[1]]);
  rothe_array_resize(self->nodes, child + 2);
  for (int side = 0; side < 2; side++) {
    node *added = node_at(self, child + side);
    *added = parent;
    added->corners[ends[1 - side]] = midpoint;
    added->mark = MAX(parent.mark - 1, 0);
  }
  node_at(self, index)->child = child;
  node_at(self, index)->midpoint = midpoint;
}

static bool has_cut_edge(const forest *self, const cuts *made, const node *leaf) {
  int touched[4], count = 0;
  for (int corner = 0; corner < self->start->corners; corner++) {
    const int master = vertex_at(self, leaf->corners[corner])->master;
    if (!g_array_index(made->touched, bool, master))
      continue;
    for (int k = 0; k < count; k++)
      if (g_hash_table_contains(made->masters, edge_key(master, touched[k])))
        return true;
    touched[count++] = master;
  }
  return false;
}

void forest_refine(forest *self) {
  g_autoptr(GHashTable) midpoints = g_hash_table_new(hash_edge, NULL);
  g_autoptr(GHashTable) masters = g_hash_table_new(hash_edge, NULL);
  g_autoptr(GArray) touched =
      g_array_set_size(g_array_new(FALSE, TRUE, sizeof(bool)), self->vertices->count);
  cuts made = {midpoints, masters, touched};
  for (size_t before = 0; before < self->nodes->count;) {
    before = self->nodes->count;
    for (int index = 0; index < (int)self->nodes->count; index++) {
      const node *leaf = node_at(self, index);
      if (!leaf->child && (leaf->mark > 0 || has_cut_edge(self, &made, leaf)))
        bisect(self, &made, index);
    }
  }
}
