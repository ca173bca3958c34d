#include "algebra/simd.h"
#include "fem/space.h"
#include <string.h>

/* A smaller mesh has too few cells for many colours: each would fetch the matrix into the cache
   anew, and threads would spend their time waiting for one another. */
enum { LEAST_COLOURED_CELLS = 4096 };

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

static int count_chunks(const cell_schedule *self) {
  return (self->cell_count + self->chunk_cells - 1) / self->chunk_cells;
}

/* Each chunk is a task. Long chunks keep to the cache, but threads need many of each colour. */
static void schedule_colours(const rothe_mesh *view, cell_schedule *self) {
  self->chunk_cells = LANES * CLAMP(self->cell_count / (64 * LANES), 1, 32);
  const int chunk_count = count_chunks(self);
  g_autofree int *colours = g_new(int, chunk_count);
  self->colour_count = colour_chunks(view, self, chunk_count, colours);
  self->colour_start = g_new0(int, self->colour_count + 1);
  self->task_start = g_new0(int, chunk_count + 1);
  self->chunks = g_new(int, chunk_count);
  for (int colour = 0, placed = 0; colour < self->colour_count; colour++) {
    for (int chunk = 0; chunk < chunk_count; chunk++)
      if (colours[chunk] == colour) {
        self->chunks[placed++] = chunk;
        self->task_start[placed] = placed;
      }
    self->colour_start[colour + 1] = placed;
  }
}

/* Each half of the cells has a task in each of two colours. The chunks that touch the other half
   get the first colour in the first half, and the second in the second; the rest evens out the
   tasks. False if too many chunks touch. */
static bool schedule_halves(const rothe_mesh *view, cell_schedule *self) {
  self->chunk_cells = LANES;
  const int count = count_chunks(self), middle = count / 2;
  g_autofree guint64 *halves_at = g_new0(guint64, view->vertex_count);
  g_autofree int *tasks = g_new(int, count); /* twice the colour, plus the half */
  for (int chunk = 0; chunk < count; chunk++)
    take(view, self, chunk, chunk < middle ? 1 : 2, halves_at);
  int late = 0; /* chunks of the second colour that the first half lacks */
  for (int chunk = count - 1; chunk >= 0; chunk--) {
    const bool touches = take(view, self, chunk, 0, halves_at) == 3;
    tasks[chunk] = chunk >= middle ? 1 + 2 * touches : !touches && late > 0 ? 2 : 0;
    late += tasks[chunk] == 3 ? 1 : tasks[chunk] == 2 ? -1 : 0;
  }
  if (late > count / 8 + 1)
    return false;
  self->colour_count = 2;
  self->colour_start = g_memdup2((const int[]){0, 2, 4}, sizeof(int[3]));
  self->task_start = g_new0(int, 5);
  self->chunks = g_new(int, count);
  for (int task = 0, placed = 0; task < 4; self->task_start[++task] = placed)
    for (int chunk = 0; chunk < count; chunk++)
      if (tasks[chunk] == task)
        self->chunks[placed++] = chunk;
  return true;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the schedule frees it */
cell_schedule cell_schedule_new(const rothe_mesh *view, int count, int *cells) {
  cell_schedule self = {.cell_count = count, .cells = cells};
  if (count >= LEAST_COLOURED_CELLS || !schedule_halves(view, &self))
    schedule_colours(view, &self);
  return self;
}

void cell_schedule_clear(cell_schedule *self) {
  g_free(self->cells);
  g_free(self->colour_start);
  g_free(self->task_start);
  g_free(self->chunks);
}
