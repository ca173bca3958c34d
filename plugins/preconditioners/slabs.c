#include "slabs.h"

#include <glib.h>

enum { LEAST_ENTRIES = 100000 }; /* in a slab */

/* The seam may have this share of the rows. One thread works on it while the others wait, so more
   than two slabs only pay if it is narrow. */
static const double widest_single_seam = 0.25, widest_seam = 0.08;

void slabs_create(slabs *self, rothe_context *context) {
  self->bundles = rothe_work_array(context, sizeof(int));
  self->widths = rothe_work_array(context, sizeof(unsigned char));
  self->in_seam = rothe_work_array(context, sizeof(bool));
}

/* The first row after a slab that starts at `row`. Slabs have equal numbers of entries. */
static int slab_end(const slabs *self, const rothe_matrix *a, int count, int slab, int row) {
  const unsigned char *widths = self->widths->data;
  const gint64 entries = (gint64)a->row_start[a->rows] * (slab + 1) / count;
  while (row < a->rows && a->row_start[row] < entries)
    row += widths[row];
  return row;
}

/* Returns the number of rows in the seam. */
static int mark_seam(const slabs *self, const rothe_matrix *a, int count) {
  bool *in_seam = self->in_seam->data;
  int seam = 0;
  for (int slab = 0, row = 0; slab < count; slab++)
    for (const int end = slab_end(self, a, count, slab, row); row < end; row++) {
      in_seam[row] = a->column[a->row_start[row + 1] - 1] >= end;
      seam += in_seam[row];
    }
  return seam;
}

int slabs_sort_row(const slabs *self, const rothe_matrix *a, int row, int *columns) {
  const bool *in_seam = self->in_seam->data;
  const int length = row_length(a, row), *all = a->column + a->row_start[row];
  int count = 0;
  for (int k = 0; k < length; k++) {
    columns[count] = all[k];
    count += in_seam[all[k]];
  }
  if (count == 0)
    memcpy(columns, all, length * sizeof *all);
  for (int k = count > 0 ? 0 : length; k < length; k++) {
    columns[count] = all[k];
    count += !in_seam[all[k]];
  }
  return length;
}

static void advance(cursor *at, int columns, int width) {
  columns = (columns + QUANTUM - 1) / QUANTUM * QUANTUM;
  at->columns += columns;
  at->values += columns * width;
}

static void enter_bundle(slabs *self, const rothe_matrix *a, int slab, int row, int width) {
  const bool *in_seam = self->in_seam->data;
  int later = 0; /* of its columns are eliminated after it */
  for (const int *at = a->column + a->row_start[row]; at < a->column + a->row_start[row + 1]; at++)
    later += in_seam[*at] == in_seam[row] ? *at < row : in_seam[*at];
  advance(&self->lower[slab + 1], later, width);
  advance(&self->upper[slab + 1], row_length(a, row) - width - later, width);
  self->longest_row = MAX(self->longest_row, row_length(a, row));
  ((int *)self->bundles->data)[self->start[slab + 1]++] = row;
}

static bool may_have(const slabs *self, const rothe_matrix *a, int count) {
  return count <= MOST_SLABS && a->row_start[a->rows] / count >= LEAST_ENTRIES &&
         mark_seam(self, a, count) <= (count == 2 ? widest_single_seam : widest_seam) * a->rows;
}

void slabs_plan(slabs *self, const rothe_matrix *a) {
  if (self->pattern == a->pattern && self->widths->count == (size_t)a->rows)
    return;
  *self = (slabs){.pattern = a->pattern,
                  .count = 1,
                  .bundles = self->bundles,
                  .widths = self->widths,
                  .in_seam = self->in_seam};
  const bool *in_seam = rothe_array_resize(self->in_seam, a->rows);
  unsigned char *widths = rothe_array_resize(self->widths, a->rows);
  rothe_array_resize(self->bundles, a->rows);
  find_bundles(a, widths);
  while (may_have(self, a, 2 * self->count))
    self->count *= 2;
  mark_seam(self, a, self->count);
  for (int slab = 0, row = 0; slab <= self->count; slab++) {
    const bool seam = slab == self->count;
    self->start[slab + 1] = self->start[slab];
    self->lower[slab + 1] = self->lower[slab];
    self->upper[slab + 1] = self->upper[slab];
    row = seam ? 0 : row;
    for (const int end = slab_end(self, a, self->count, slab, row); row < end; row += widths[row])
      if (in_seam[row] == seam)
        enter_bundle(self, a, slab, row, widths[row]);
  }
}
