#include "mesh/bulge_memo.h"

#include "base/memory.h"
#include <stdatomic.h>
#include <string.h>

/* A mesh keeps so many bytes, and for each cell about as many as its matrices take. */
enum { MOST_TABLES = 48, FREE_BYTES = 64 << 20, BYTES_FOR_CELL = 4096 };

struct bulge_table {
  const mesh *curved;
  int count, cell_count;
  double (*points)[3];
  void **blocks; /* for each cell: null, or a counted reference to its jets */
};

struct bulge_memo {
  atomic_int count;
  atomic_size_t bytes;
  bulge_table *tables[MOST_TABLES];
};

G_LOCK_DEFINE_STATIC(tables);

bulge_memo *bulge_memo_new(void) { return g_new0(bulge_memo, 1); }

void bulge_memo_free(bulge_memo *self) {
  for (int k = 0; self && k < self->count; k++) {
    bulge_table *table = self->tables[k];
    for (int cell = 0; cell < table->cell_count; cell++)
      g_clear_pointer(&table->blocks[cell], g_atomic_rc_box_release);
    g_free(table->blocks);
    g_free(table->points);
    g_free(table);
  }
  g_free(self);
}

static bulge_table *find_table(const bulge_memo *self, int count, const double (*points)[3]) {
  for (int k = self->count - 1; k >= 0; k--)
    if (self->tables[k]->count == count &&
        memcmp(self->tables[k]->points, points, count * sizeof *points) ==
            0) // NOLINT(*-memory-comparison): equal bits are meant
      return self->tables[k];
  return NULL;
}

static bulge_table *add_table(const mesh *curved, int count, const double (*points)[3]) {
  bulge_memo *self = curved->memo;
  const int cells = curved->view.cell_count;
  if (self->count == MOST_TABLES)
    return NULL;
  bulge_table *table = self->tables[self->count] = g_new(bulge_table, 1);
  *table = (bulge_table){.curved = curved,
                         .count = count,
                         .cell_count = cells,
                         .points = g_memdup2(points, count * sizeof *points),
                         .blocks = g_new0(void *, cells)};
  self->count++;
  return table;
}

bulge_table *bulge_table_of(const mesh *curved, int count, const double (*points)[3]) {
  bulge_table *table = find_table(curved->memo, count, points);
  if (!table) {
    G_LOCK(tables);
    table = find_table(curved->memo, count, points);
    table = table ? table : add_table(curved, count, points);
    G_UNLOCK(tables);
  }
  return table;
}

const jet *bulge_table_get(bulge_table *table, int cell) {
  jet *block = table ? g_atomic_pointer_get(&table->blocks[cell]) : NULL;
  if (block || !table || !mesh_cell_is_curved(table->curved, cell))
    return (const jet *)block;
  bulge_memo *self = table->curved->memo;
  const size_t bytes = table->count * sizeof(jet);
  if (self->bytes > FREE_BYTES + (size_t)BYTES_FOR_CELL * table->cell_count)
    return NULL;
  BUILDING(A_CACHE);
  block = g_atomic_rc_box_alloc(bytes);
  mesh_cell_bulges(table->curved, cell, table->count, (const double(*)[3])table->points, block);
  if (g_atomic_pointer_compare_and_exchange(&table->blocks[cell], NULL, (void *)block))
    self->bytes += bytes;
  else
    g_atomic_rc_box_release(block);
  return g_atomic_pointer_get(&table->blocks[cell]);
}

void bulge_memo_inherit(const mesh *curved, const mesh *previous) {
  const int *twins = curved->view.cell_twin;
  for (int k = 0; k < previous->memo->count; k++) {
    const bulge_table *old = previous->memo->tables[k];
    bulge_table *table = add_table(curved, old->count, (const double(*)[3])old->points);
    for (int cell = 0; cell < table->cell_count; cell++) {
      void *block = twins[cell] >= 0 ? old->blocks[twins[cell]] : NULL;
      table->blocks[cell] = block ? g_atomic_rc_box_acquire(block) : NULL;
      curved->memo->bytes += block ? old->count * sizeof(jet) : 0;
    }
  }
}
