#include "slabs.h"

#include <glib.h>

enum { LEAST_ENTRIES = 100000 };        /* in a slab */
static const double widest_seam = 0.08; /* as a share of the rows */

void slabs_create(slabs *self, rothe_context *context) {
  self->rows = rothe_work_array(context, sizeof(int));
  self->in_seam = rothe_work_array(context, sizeof(bool));
}

/* Slabs have equal numbers of entries. */
static int slab_of(const rothe_matrix *a, int count, int row) {
  return (int)((gint64)a->row_start[row] * count / a->row_start[a->rows]);
}

/* Returns the number of rows in the seam. */
static int mark_seam(const rothe_matrix *a, int count, bool *in_seam) {
  int seam = 0;
  for (int row = 0; row < a->rows; row++) {
    in_seam[row] = slab_of(a, count, a->column[a->row_start[row + 1] - 1]) > slab_of(a, count, row);
    seam += in_seam[row];
  }
  return seam;
}

int slabs_sort_row(const slabs *self, const rothe_matrix *a, int row, int *columns) {
  const bool *in_seam = self->in_seam->data;
  const int length = a->row_start[row + 1] - a->row_start[row];
  const int *all = a->column + a->row_start[row];
  int count = 0;
  for (int k = 0; k < length; k++)
    if (in_seam[all[k]])
      columns[count++] = all[k];
  for (int k = 0; k < length; k++)
    if (!in_seam[all[k]])
      columns[count++] = all[k];
  return count;
}

static void enter_row(slabs *self, const rothe_matrix *a, int slab, int row) {
  const bool *in_seam = self->in_seam->data;
  const int length = a->row_start[row + 1] - a->row_start[row];
  int later = 0; /* of its columns are eliminated after it */
  for (const int *at = a->column + a->row_start[row]; at < a->column + a->row_start[row + 1]; at++)
    later += in_seam[*at] == in_seam[row] ? *at < row : in_seam[*at];
  self->lower_end[slab] += later;
  self->upper_end[slab] += length - 1 - later;
  self->longest_row = MAX(self->longest_row, length);
  ((int *)self->rows->data)[self->start[slab + 1]++] = row;
}

void slabs_plan(slabs *self, const rothe_matrix *a) {
  if (self->pattern == a->pattern && self->rows->count == (size_t)a->rows)
    return;
  *self = (slabs){.pattern = a->pattern, .count = 1, .rows = self->rows, .in_seam = self->in_seam};
  bool *in_seam = rothe_array_resize(self->in_seam, a->rows);
  rothe_array_resize(self->rows, a->rows);
  while (self->count < MOST_SLABS && a->row_start[a->rows] / (2 * self->count) >= LEAST_ENTRIES &&
         mark_seam(a, 2 * self->count, in_seam) <= widest_seam * a->rows)
    self->count *= 2;
  mark_seam(a, self->count, in_seam);
  for (int slab = 0, row = 0; slab <= self->count; slab++) {
    const bool seam = slab == self->count;
    self->start[slab + 1] = self->start[slab];
    self->lower_end[slab] = slab ? self->lower_end[slab - 1] : 0;
    self->upper_end[slab] = slab ? self->upper_end[slab - 1] : 0;
    for (row = seam ? 0 : row; row < a->rows && slab_of(a, self->count, row) <= slab; row++)
      if (in_seam[row] == seam)
        enter_row(self, a, slab, row);
  }
}
