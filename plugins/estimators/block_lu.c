#include "block_lu.h"

#include <math.h>

/* The first row is the pivot's unless another's entry is this much larger, which spares fill. */
static const double pivot_threshold = 10;

typedef struct entry {
  int index; /* a column in U, and a row in L */
  double value;
} entry;

/* The pivot's row of U is entries[upper..lower), and its column of L ends at `end`. */
typedef struct pivot {
  int row;
  size_t upper, lower, end;
  double inverse;
} pivot;

void block_lu_create(block_lu *self, rothe_context *context) {
  self->pivots = rothe_work_array(context, sizeof(pivot));
  self->entries = rothe_work_array(context, sizeof(entry));
  self->dense = rothe_work_array(context, sizeof(double));
  self->waiting = rothe_work_array(context, sizeof(int));
}

double *block_lu_start(block_lu *self, int size, int count) {
  self->size = size;
  self->blocks = 0;
  self->entry_count = 0;
  rothe_array_resize(self->pivots, (size_t)size * count);
  rothe_array_resize(self->waiting, size);
  return rothe_array_resize(self->dense, (size_t)size * size);
}

/* Moves the row of the pivot to waiting[k]. The rows after it have had no pivot yet. */
static void choose_pivot(int n, const double *dense, int k, int *waiting) {
  double best = pivot_threshold * fabs(dense[waiting[k] * n + k]);
  int chosen = k;
  for (int i = k + 1; i < n; i++)
    if (fabs(dense[waiting[i] * n + k]) > best) {
      best = fabs(dense[waiting[i] * n + k]);
      chosen = i;
    }
  const int row = waiting[chosen];
  waiting[chosen] = waiting[k];
  waiting[k] = row;
}

static pivot eliminate(int n, double *dense, int k, const int *waiting, entry *entries,
                       size_t count) {
  double *row = dense + waiting[k] * n;
  pivot made = {.row = waiting[k], .upper = count, .inverse = row[k] != 0 ? 1 / row[k] : 0};
  row[k] = 0;
  for (int j = k + 1; j < n; j++)
    if (row[j] != 0) {
      entries[count++] = (entry){j, row[j]};
      row[j] = 0;
    }
  made.lower = count;
  for (int i = k + 1; i < n; i++) {
    double *other = dense + waiting[i] * n;
    if (other[k] == 0)
      continue;
    const double factor = other[k] * made.inverse;
    other[k] = 0;
    entries[count++] = (entry){waiting[i], factor};
    for (const entry *at = entries + made.upper; at < entries + made.lower; at++)
      other[at->index] -= factor * at->value;
  }
  made.end = count;
  return made;
}

void block_lu_add(block_lu *self) {
  const int n = self->size;
  pivot *pivots = (pivot *)self->pivots->data + (size_t)n * self->blocks++;
  int *waiting = self->waiting->data;
  if (self->entries->count < self->entry_count + (size_t)n * n)
    rothe_array_resize(self->entries, 2 * self->entry_count + (size_t)n * n);
  for (int k = 0; k < n; k++)
    waiting[k] = k;
  for (int k = 0; k < n; k++) {
    choose_pivot(n, self->dense->data, k, waiting);
    pivots[k] = eliminate(n, self->dense->data, k, waiting, self->entries->data, self->entry_count);
    self->entry_count = pivots[k].end;
  }
}

void block_lu_solve(const block_lu *self, int block, double *b, double *x) {
  const pivot *pivots = (const pivot *)self->pivots->data + (size_t)self->size * block;
  const entry *entries = self->entries->data;
  for (const pivot *at = pivots; at < pivots + self->size; at++)
    for (size_t i = at->lower; i < at->end; i++)
      b[entries[i].index] -= entries[i].value * b[at->row];
  for (int k = self->size - 1; k >= 0; k--) {
    double sum = b[pivots[k].row];
    for (size_t i = pivots[k].upper; i < pivots[k].lower; i++)
      sum -= entries[i].value * x[entries[i].index];
    x[k] = sum * pivots[k].inverse;
  }
}
