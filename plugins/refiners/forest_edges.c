/* Finds the midpoint of an edge by its ends. */
#include "forest.h"

G_STATIC_ASSERT(sizeof(void *) == sizeof(guint64));

static void *pair_key(int a, int b) {
  return GSIZE_TO_POINTER((guint64)MIN(a, b) << 32 | (guint64)MAX(a, b));
}

static guint hash_pair(const void *key) {
  return (guint)(GPOINTER_TO_SIZE(key) * 0x9E3779B97F4A7C15U >> 32);
}

void *edge_key(const forest *self, int a, int b) {
  return pair_key(vertex_at(self, a)->master, vertex_at(self, b)->master);
}

GHashTable *edge_table_new(GDestroyNotify free_value) {
  return g_hash_table_new_full(hash_pair, NULL, NULL, free_value);
}

static void note_midpoint(forest *self, int index) {
  const vertex *middle = vertex_at(self, index);
  const int a = middle->parents[0], b = middle->parents[1];
  g_hash_table_insert(self->midpoints, pair_key(a, b), GINT_TO_POINTER(index));
  g_hash_table_insert(self->masters, edge_key(self, a, b), GINT_TO_POINTER(middle->master));
}

void forest_note_midpoints(forest *self) {
  for (int index = self->start->vertex_count; index < (int)self->vertices->count; index++)
    note_midpoint(self, index);
}

int forest_midpoint_master(const forest *self, int a, int b) {
  return GPOINTER_TO_INT(g_hash_table_lookup(self->masters, edge_key(self, a, b)));
}

int forest_midpoint(forest *self, int a, int b) {
  int index = GPOINTER_TO_INT(g_hash_table_lookup(self->midpoints, pair_key(a, b)));
  if (index)
    return index;
  index = (int)self->vertices->count;
  rothe_array_resize(self->vertices, index + 1);
  const int master = forest_midpoint_master(self, a, b);
  vertex *added = vertex_at(self, index);
  *added = (vertex){.parents = {a, b}, .master = master ? master : index};
  for (int axis = 0; axis < 3; axis++)
    added->position[axis] =
        (vertex_at(self, a)->position[axis] + vertex_at(self, b)->position[axis]) / 2;
  note_midpoint(self, index);
  return index;
}
