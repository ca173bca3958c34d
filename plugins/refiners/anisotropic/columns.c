/* A thin body's solution hardly changes across it. Elements can follow such a function only if each
   cell lies over a single cell of a mesh of the middle surface: where cells overlap otherwise, it
   must be one polynomial in all of them, and refining gains nothing. So the vertices that lie
   across the body from each other form a column, and the edges between two columns are halved
   together. */
#include "editor.h"

/* An edge runs across the body if each of its cells has one that is this many times as long. */
static const double least_ratio = 4;

static const guint64 golden_ratio = 0x9E3779B97F4A7C15U; /* of 2^64; it scatters keys */

static void *pair_key(int a, int b) {
  return GSIZE_TO_POINTER((gsize)MIN(a, b) << 32 | (gsize)MAX(a, b));
}

static guint hash_pair(const void *key) {
  return (guint)(GPOINTER_TO_SIZE(key) * golden_ratio >> 32);
}

GHashTable *column_table_new(void) { return g_hash_table_new(hash_pair, NULL); }

/* Joins two rings, under the name of the first. */
static void join_columns(const editor *self, int a, int b) {
  const int name = column_of(self, a);
  if (name == column_of(self, b))
    return;
  FOR_COLUMN(self, member, b) { vertex_at(self, member)->column = name; }
  vertex *first = vertex_at(self, master_of(self, a)),
         *second = vertex_at(self, master_of(self, b));
  const int next = first->next_in_column;
  first->next_in_column = second->next_in_column;
  second->next_in_column = next;
}

static bool runs_across(const editor *self, int a, int b) {
  const GArray *star = star_of(self, a);
  const double length = edge_length(self, cell_at(self, ints(star)[0]), a, b);
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    int ends[2];
    if (corner_of(self, cell, b) >= 0 && longest_edge(self, cell, ends) < least_ratio * length)
      return false;
  }
  return true;
}

/* The faces at the vertex then come in pairs, whose hashes cancel. */
bool is_inside_region(const editor *self, int index) {
  const GArray *star = star_of(self, index);
  const int region = self->old->cell_region[cell_at(self, ints(star)[0])->origin];
  guint64 unpaired = 0;
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    const int own = corner_of(self, cell, index);
    if (cell->corners[own] != index || self->old->cell_region[cell->origin] != region)
      return false;
    for (int face = 0; face < self->corners; face++) {
      guint64 hash = face != own;
      for (int corner = 0; corner < self->corners; corner++)
        hash *= corner == face ? 1 : (cell->corners[corner] + 1U) * golden_ratio | 1;
      unpaired ^= hash;
    }
  }
  return unpaired == 0;
}

bool find_columns(const rothe_mesh *start, int *columns) {
  bool one_cell_thick = start->straight == start;
  editor plain = editor_open(start, NULL, start, NULL, NULL);
  for (int index = 0; index < start->cell_count; index++) {
    const simplex *cell = cell_at(&plain, index);
    for (int j = 1; j < plain.corners; j++)
      for (int i = 0; i < j; i++)
        if (runs_across(&plain, cell->corners[i], cell->corners[j]))
          join_columns(&plain, cell->corners[i], cell->corners[j]);
  }
  for (int index = 0; index < start->vertex_count; index++) {
    int members = 0;
    columns[index] = column_of(&plain, index);
    FOR_COLUMN(&plain, member, index) { members++; }
    one_cell_thick &= members == 2;
  }
  editor_close(&plain);
  return one_cell_thick;
}

void restore_columns(const editor *self, const int *columns) {
  for (int index = 0; columns && index < self->start->vertex_count; index++)
    join_columns(self, columns[index], index);
}

void place_in_column(const editor *self, int index) {
  const int a = vertex_at(self, index)->parents[0], b = vertex_at(self, index)->parents[1];
  if (stands_alone(self, a) && stands_alone(self, b))
    return;
  void *key = pair_key(column_of(self, a), column_of(self, b));
  const int known = GPOINTER_TO_INT(g_hash_table_lookup(self->columns_between, key));
  if (column_of(self, a) == column_of(self, b))
    join_columns(self, a, index);
  else if (known)
    join_columns(self, known, index);
  else
    g_hash_table_insert(self->columns_between, key, GINT_TO_POINTER(index));
}
