/* Longest-edge bisection (Rivara 1984). All edges stand in one strict order, by length and then by
   their ends, so two cells always cut a common face in the same way, and the process conforms from
   any starting mesh. */
#include "bisection.h"

#include <math.h>

typedef struct cuts {
  GArray *touched;     /* for each master: it ends an edge that was cut */
  GHashTable *lengths; /* of the first image that was met of each edge of a periodic mesh */
} cuts;

/* The square, cut to 24 bits so that lengths which differ by rounding alone are equal. The offset
   keeps round numbers away from the steps. */
static double squared_length(const forest *self, int a, int b) {
  const double *p = vertex_at(self, a)->position, *q = vertex_at(self, b)->position;
  const double x = p[0] - q[0], y = p[1] - q[1], z = p[2] - q[2];
  int exponent = 0;
  const double fraction = frexp(x * x + y * y + z * z, &exponent);
  return ldexp(floor(fraction * 0x1p24 + 0.3), exponent);
}

/* Periodic faces may match only roughly, and must still agree on the order of their edges. */
static double rank_of(const forest *self, const cuts *made, int a, int b) {
  const double length = squared_length(self, a, b);
  if (!self->periodic || self->start->dimension < 3)
    return length;
  const double *known = g_hash_table_lookup(made->lengths, edge_key(self, a, b));
  if (!known)
    g_hash_table_insert(made->lengths, edge_key(self, a, b), g_memdup2(&length, sizeof length));
  return known ? *known : length;
}

static void longest_edge(const forest *self, const cuts *made, const int *corners, int ends[2]) {
  double longest = 0;
  gsize best = 0;
  for (int j = 1; j < self->start->corners; j++)
    for (int i = 0; i < j; i++) {
      const double length = rank_of(self, made, corners[i], corners[j]);
      const gsize key = GPOINTER_TO_SIZE(edge_key(self, corners[i], corners[j]));
      if (length > longest || (length == longest && key < best)) {
        longest = length;
        best = key;
        ends[0] = i;
        ends[1] = j;
      }
    }
}

static bool *is_touched(const forest *self, const cuts *made, int index) {
  return &g_array_index(made->touched, bool, vertex_at(self, index)->master);
}

static void bisect(forest *self, const cuts *made, int index) {
  const int *corners = node_at(self, index)->corners;
  int ends[2] = {0, 1};
  longest_edge(self, made, corners, ends);
  *is_touched(self, made, corners[ends[0]]) = *is_touched(self, made, corners[ends[1]]) = true;
  forest_bisect(self, index, ends[0], ends[1]);
  g_array_set_size(made->touched, self->vertices->count);
}

static bool has_cut_edge(const forest *self, const cuts *made, const node *leaf) {
  int touched[4], count = 0;
  for (const int *corner = leaf->corners; corner < leaf->corners + self->start->corners; corner++) {
    if (!*is_touched(self, made, *corner))
      continue;
    for (int k = 0; k < count; k++)
      if (forest_midpoint_master(self, *corner, touched[k]))
        return true;
    touched[count++] = *corner;
  }
  return false;
}

void bisection_refine(forest *self) {
  g_autoptr(GHashTable) lengths = edge_table_new(g_free);
  g_autoptr(GArray) touched =
      g_array_set_size(g_array_new(FALSE, TRUE, sizeof(bool)), self->vertices->count);
  const cuts made = {touched, lengths};
  for (size_t before = 0; before < self->nodes->count;) {
    before = self->nodes->count;
    for (int index = 0; index < (int)self->nodes->count; index++) {
      const node *leaf = node_at(self, index);
      if (!leaf->child && (leaf->mark > 0 || has_cut_edge(self, &made, leaf)))
        bisect(self, &made, index);
    }
  }
}
