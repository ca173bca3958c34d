#include "algebra/simd.h"
#include "fem/space.h"
#include <string.h>

/* Adds colours to the vertices of a chunk, and returns those that they had. */
static guint64 take(const rothe_mesh *view, const cell_schedule *self, int chunk, guint64 added,
                    guint64 *taken_at) {
  const int last = MIN((chunk + 1) * self->chunk_cells, self->cell_count);
  guint64 taken = 0;
  for (int k = chunk * self->chunk_cells; k < last; k++) {
    const int *corners = mesh_corners(view, self->cells ? self->cells[k] : k);
    for (const int *vertex = corners; vertex < corners + view->corners; vertex++) {
      taken |= taken_at[view->vertex_master[*vertex]];
      taken_at[view->vertex_master[*vertex]] |= added;
    }
  }
  return taken;
}

/* Greedy colouring, 64 colours in a pass; a chunk that finds them all taken waits for the next. */
static int colour_chunks(const rothe_mesh *view, const cell_schedule *self, int chunk_count,
                         int *colours) {
  g_autofree guint64 *taken_at = g_new(guint64, view->vertex_count);
  int colour_count = 0;
  for (int chunk = 0; chunk < chunk_count; chunk++)
    colours[chunk] = -1;
  for (int base = 0, left = chunk_count; left > 0; base += 64) {
    memset(taken_at, 0, view->vertex_count * sizeof *taken_at);
    for (int chunk = 0; chunk < chunk_count; chunk++) {
      const guint64 taken = colours[chunk] < 0 ? take(view, self, chunk, 0, taken_at) : G_MAXUINT64;
      if (taken == G_MAXUINT64)
        continue;
      const int free = __builtin_ctzll(~taken);
      take(view, self, chunk, (guint64)1 << free, taken_at);
      colours[chunk] = base + free;
      colour_count = MAX(colour_count, base + free + 1);
      left--;
    }
  }
  return colour_count;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the schedule frees it */
cell_schedule cell_schedule_new(const rothe_mesh *view, int count, int *cells) {
  /* Long chunks keep to the cache, but threads need many of each colour. */
  cell_schedule self = {.cell_count = count,
                        .cells = cells,
                        .chunk_cells = LANES * CLAMP(count / (64 * LANES), 1, 32)};
  const int chunk_count = (count + self.chunk_cells - 1) / self.chunk_cells;
  g_autofree int *colours = g_new(int, chunk_count);
  self.colour_count = colour_chunks(view, &self, chunk_count, colours);
  self.colour_start = g_new0(int, self.colour_count + 1);
  self.chunks = g_new(int, chunk_count);
  for (int colour = 0, placed = 0; colour < self.colour_count; colour++) {
    for (int chunk = 0; chunk < chunk_count; chunk++)
      if (colours[chunk] == colour)
        self.chunks[placed++] = chunk;
    self.colour_start[colour + 1] = placed;
  }
  return self;
}

void cell_schedule_clear(cell_schedule *self) {
  g_free(self->cells);
  g_free(self->colour_start);
  g_free(self->chunks);
}
