/* Banded LU with threshold pivoting, in the reverse order of Cuthill and McKee (1969), which also
   folds a periodic interval into a band. Only the envelope inside the band is worked on. A complex
   entry a + ib becomes the real block [a -b; b a]. */
#include <math.h>
#include <rothe/solver.h>
#include <string.h>

typedef struct band_row {
  int source;    /* its place in the vectors of the linear problem */
  int last;      /* the last column of the row */
  int reach;     /* the last row of the column */
  int exchanged; /* the row that gave the pivot */
  double scale;  /* 1 over the size of the row, for comparing pivots */
} band_row;

typedef struct band {
  unsigned long pattern;
  int count, parts, width; /* entries are at most `width` from the diagonal, and twice that in U */
  rothe_array *order, *position, *rows, *entries, *x;
} band;

static rothe_status create(void *state, rothe_context *context) {
  band *self = state;
  self->order = rothe_work_array(context, sizeof(int));
  self->position = rothe_work_array(context, sizeof(int));
  self->rows = rothe_work_array(context, sizeof(band_row));
  self->entries = rothe_work_array(context, sizeof(double));
  self->x = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

/* Appends the component of `root` to `order`, breadth first, and gives its rows the mark. The
   neighbours of a row enter by their own number of neighbours, fewest first. */
static int search(const rothe_matrix *a, int root, int mark, int *marks, int *order, int count) {
  const int *start = a->row_start;
  marks[root] = mark;
  order[count++] = root;
  for (int next = count - 1; next < count; next++)
    for (int k = start[order[next]], first = count; k < start[order[next] + 1]; k++) {
      const int row = a->column[k], length = start[row + 1] - start[row];
      if (marks[row] == mark)
        continue;
      marks[row] = mark;
      int at = count++;
      for (; at > first && start[order[at - 1] + 1] - start[order[at - 1]] > length; at--)
        order[at] = order[at - 1];
      order[at] = row;
    }
  return count;
}

static void find_order(band *self, const rothe_matrix *a) {
  int *order = rothe_array_resize(self->order, a->rows);
  int *position = memset(rothe_array_resize(self->position, a->rows), 0, a->rows * sizeof(int));
  for (int row = 0, count = 0; row < a->rows; row++)
    if (!position[row]) { /* the first search finds an end */
      const int end = order[search(a, row, 1, position, order, count) - 1];
      count = search(a, end, 2, position, order, count);
    }
  self->count = a->rows * self->parts;
  band_row *rows = rothe_array_resize(self->rows, self->count);
  for (int k = 0; k < a->rows; k++) {
    position[order[k]] = (a->rows - 1 - k) * self->parts;
    for (int part = 0; part < self->parts; part++)
      rows[position[order[k]] + part].source = part * a->rows + order[k];
  }
  self->width = 1;
  for (int row = 0; row < a->rows; row++)
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
      if (position[a->column[k]] - position[row] + self->parts - 1 > self->width)
        self->width = position[a->column[k]] - position[row] + self->parts - 1;
}

/* Row i, to be indexed by the column. */
static inline double *row_of(const band *self, int i) {
  return (double *)self->entries->data + (size_t)i * 3 * self->width + self->width;
}

static void fill(band *self, const rothe_matrix *a) {
  const int *position = self->position->data;
  band_row *rows = self->rows->data;
  rothe_array_resize(self->entries, 0);
  rothe_array_resize(self->entries, (size_t)self->count * (3 * self->width + 1));
  for (int i = 0, last = 0; i < self->count; i += self->parts) {
    double *row = row_of(self, i), size = 0;
    for (int k = a->row_start[rows[i].source]; k < a->row_start[rows[i].source + 1]; k++) {
      const int j = position[a->column[k]];
      last = j + self->parts - 1 > last ? j + self->parts - 1 : last;
      row[j] = a->values[k];
      size += fabs(a->values[k]);
      if (!a->imaginary)
        continue;
      row[j + 1] = -a->imaginary[k];
      row_of(self, i + 1)[j] = a->imaginary[k];
      row_of(self, i + 1)[j + 1] = a->values[k];
      size += fabs(a->imaginary[k]);
    }
    for (band_row *at = rows + i; at < rows + i + self->parts; at++)
      *at = (band_row){at->source, last, last, 0, 1 / size};
  }
}

static void choose_pivot(const band *self, int k) {
  band_row *rows = self->rows->data;
  double best = 10 * fabs(row_of(self, k)[k]) * rows[k].scale;
  int chosen = k;
  for (int i = k + 1; i <= rows[k].reach; i++)
    if (fabs(row_of(self, i)[k]) * rows[i].scale > best) {
      best = fabs(row_of(self, i)[k]) * rows[i].scale;
      chosen = i;
    }
  rows[k].exchanged = chosen;
  if (chosen == k)
    return;
  rows[k].last = rows[chosen].last > rows[k].last ? rows[chosen].last : rows[k].last;
  rows[chosen].scale = rows[k].scale;
  for (int j = k; j <= rows[k].last; j++) {
    const double kept = row_of(self, k)[j];
    row_of(self, k)[j] = row_of(self, chosen)[j];
    row_of(self, chosen)[j] = kept;
  }
}

/* U gets a unit diagonal, in whose place the inverse pivot is kept. */
static bool eliminate(const band *self, int k) {
  band_row *rows = self->rows->data;
  double *pivots = row_of(self, k);
  const double inverse = pivots[k] = 1 / pivots[k];
  const int last = rows[k].last;
  for (int i = k + 1; i <= rows[k].reach; i++) {
    double *row = row_of(self, i);
    const double factor = row[k] *= inverse;
    for (int j = k + 1; j <= last; j++)
      row[j] -= factor * pivots[j];
    rows[i].last = last > rows[i].last ? last : rows[i].last;
  }
  for (int j = k + 1; j <= last; j++)
    pivots[j] *= inverse;
  return isfinite(inverse);
}

static rothe_status prepare(void *state, const rothe_matrix *a) {
  band *self = state;
  const int parts = a->imaginary ? 2 : 1;
  if (self->pattern != a->pattern || self->parts != parts) {
    self->pattern = a->pattern;
    self->parts = parts;
    find_order(self, a);
  }
  if (3.0 * self->width * self->count > 5e8)
    return rothe_fail(ROTHE_FAILED, "a band of width %d over %d unknowns needs more than 4 GB",
                      self->width, self->count);
  fill(self, a);
  for (int k = 0; k < self->count; k++) {
    choose_pivot(self, k);
    if (!eliminate(self, k))
      return rothe_fail(ROTHE_RETRY, "the matrix is singular");
  }
  return ROTHE_OK;
}

/* In both sweeps each unknown waits for the one before it, which therefore stays in a register. */
static void sweep_forward(const band *self, const double *b, double *x) {
  const band_row *rows = self->rows->data;
  for (int k = 0; k < self->count; k++)
    x[k] = b[rows[k].source];
  double known = x[0];
  for (int k = 0; k < self->count; k++) {
    if (rows[k].exchanged != k) {
      const double kept = known;
      known = x[rows[k].exchanged];
      x[rows[k].exchanged] = kept;
    }
    x[k] = known * row_of(self, k)[k];
    for (int i = k + 2; i <= rows[k].reach; i++)
      x[i] -= row_of(self, i)[k] * known;
    if (k + 1 < self->count)
      known = x[k + 1] - row_of(self, k + 1)[k] * known;
  }
}

static void sweep_backward(const band *self, double *x, double *solution) {
  const band_row *rows = self->rows->data;
  double known = 0;
  for (int k = self->count - 1; k >= 0; k--) {
    const double *row = row_of(self, k);
    double sum = x[k];
    for (int j = rows[k].last; j > k + 1; j--)
      sum -= row[j] * x[j];
    solution[rows[k].source] = x[k] = known = sum - row[k + 1] * known;
  }
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  const band *self = state;
  double *x = rothe_array_resize(self->x, self->count);
  (void)matrix;
  sweep_forward(self, problem->b, x);
  sweep_backward(self, x, problem->x);
  return ROTHE_OK;
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "band"), .summary = "banded LU, for 1D",
               .source = "Cuthill and McKee 1969", .state_size = sizeof(band), .create = create},
    .prepare = prepare,
    .solve = solve};
