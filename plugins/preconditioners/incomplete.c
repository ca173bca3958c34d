/* The factors are D (D^-1 U) (D^-1 L). Memory traffic bounds their speed, so each triangle is
   stored by itself and in single precision. Dividing each row by its pivot keeps the units of the
   equations out of that narrow range. */
#include "incomplete.h"

#include <glib.h>
#include <math.h>
#include <rothe/threads.h>

typedef struct entry {
  int column;
  float value;
} entry;

/* Where a row's entries are in a triangle. */
typedef struct span {
  int first, end;
} span;

rothe_status incomplete_create(void *state, rothe_context *context) {
  incomplete_factors *self = state;
  for (int side = 0; side < 2; side++)
    *(side ? &self->upper : &self->lower) = (triangle){rothe_work_array(context, sizeof(span)),
                                                       rothe_work_array(context, sizeof(entry))};
  self->inverse_pivots = rothe_work_array(context, sizeof(double));
  slabs_create(&self->order, context);
  return ROTHE_OK;
}

typedef struct factoring {
  incomplete_factors *self;
  const rothe_matrix *matrix;
  double shift;
  bool broken[MOST_SLABS + 1];
} factoring;

/* One thread's place in the factorisation of a slab. */
typedef struct bench {
  double *dense; /* fill outside the pattern lands in entries that are set before they are read */
  int *columns;  /* of the row, with those that are eliminated first at the end */
  int lower, upper; /* where the next row's entries end */
} bench;

/* Puts some entries of a row, but for zeros, before `*end`. Returns whether they are finite. */
static bool store(const triangle *part, int row, int count, const int *columns, const double *dense,
                  double factor, int *end) {
  entry *entries = part->entries->data;
  int next = *end;
  float zero = 0;
  for (int k = count - 1; k >= 0; k--) {
    const float value = (float)(factor * dense[columns[k]]);
    entries[next - 1] = (entry){columns[k], value};
    zero += 0 * value;
    next -= value != 0;
  }
  ((span *)part->spans->data)[row] = (span){next, *end};
  *end = next;
  return zero == 0;
}

static bool factorize_row(const factoring *job, bench *work, int row) {
  const incomplete_factors *self = job->self;
  const rothe_matrix *a = job->matrix;
  double *dense = work->dense, *inverse = (double *)self->inverse_pivots->data + row;
  const span *spans = self->lower.spans->data;
  const entry *lower = self->lower.entries->data;
  const int count = slabs_sort_row(&self->order, a, row, work->columns), *columns = work->columns;
  for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
    dense[a->column[k]] = a->values[k];
  const double diagonal = dense[row] *= 1 + job->shift;
  int k = count - 1;
  for (; columns[k] != row; k--) {
    const double factor = dense[columns[k]];
    for (int j = spans[columns[k]].first; factor != 0 && j < spans[columns[k]].end; j++)
      dense[lower[j].column] -= factor * lower[j].value;
  }
  *inverse = 1 / dense[row];
  const bool collapsed = diagonal != 0 && !(dense[row] / diagonal > 1e-4);
  return !collapsed && isfinite(*inverse) &&
         store(&self->lower, row, k, columns, dense, *inverse, &work->lower) &&
         store(&self->upper, row, count - k - 1, columns + k + 1, dense, *inverse, &work->upper);
}

static void factorize_slabs(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  factoring *job = data;
  const slabs *order = &job->self->order;
  const int *rows = order->rows->data;
  g_autofree double *dense = g_new0(double, job->matrix->rows);
  g_autofree int *columns = g_new(int, order->longest_row);
  for (int slab = first; slab < last; slab++) {
    bench work = {dense, columns, order->lower_end[slab], order->upper_end[slab]};
    int k = order->start[slab + 1] - 1;
    while (k >= order->start[slab] && factorize_row(job, &work, rows[k]))
      k--;
    job->broken[slab] = k >= order->start[slab];
  }
}

static double slab_entries(const slabs *order) {
  return (double)order->lower_end[order->count] / order->count;
}

static bool factorize(factoring job) {
  const slabs *order = &job.self->order;
  rothe_parallel(order->count, 10 * slab_entries(order), factorize_slabs, &job);
  for (int slab = 0; slab < order->count; slab++)
    if (job.broken[slab])
      return false;
  factorize_slabs(&job, order->count, order->count + 1, 0);
  return !job.broken[order->count];
}

/* Where a pivot vanishes or changes sign, the diagonal is enlarged (Manteuffel 1980). */
rothe_status incomplete_prepare(void *state, const rothe_matrix *a) {
  incomplete_factors *self = state;
  slabs_plan(&self->order, a);
  for (int side = 0; side < 2; side++) {
    const triangle *part = side ? &self->upper : &self->lower;
    rothe_array_resize(part->spans, a->rows);
    rothe_array_resize(part->entries, (a->row_start[a->rows] - a->rows) / 2);
  }
  rothe_array_resize(self->inverse_pivots, a->rows);
  for (int attempt = 0; attempt < 10; attempt++)
    if (factorize((factoring){self, a, attempt ? 0.005 * pow(4, attempt) : 0, {false}}))
      return ROTHE_OK;
  return rothe_fail(ROTHE_RETRY, "the incomplete factorisation has broken down");
}

/* Goes through `count` entries in the direction of the sweep, so that memory is read in one stream
   and the newest unknowns are needed last. */
static inline double row_product(const entry *at, int count, int step, const double *x) {
  double sums[4] = {0};
  for (; count >= 4; count -= 4, at += 4 * step)
    for (int i = 0; i < 4; i++)
      sums[i] += at[i * step].value * x[at[i * step].column];
  for (; count > 0; count--, at += step)
    sums[3] += at->value * x[at->column];
  return sums[0] + sums[1] + sums[2] + sums[3];
}

typedef struct sweep {
  const incomplete_factors *self;
  const double *residual;
  double *out;
} sweep;

static void sweep_upper(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const sweep job = *(const sweep *)data;
  const int *rows = job.self->order.rows->data, *start = job.self->order.start;
  const double *inverse = job.self->inverse_pivots->data;
  const span *spans = job.self->upper.spans->data;
  const entry *entries = job.self->upper.entries->data;
  for (int k = start[last] - 1; k >= start[first]; k--) {
    const span at = spans[rows[k]];
    job.out[rows[k]] = inverse[rows[k]] * job.residual[rows[k]] -
                       row_product(entries + at.end - 1, at.end - at.first, -1, job.out);
  }
}

static void sweep_lower(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const sweep job = *(const sweep *)data;
  const int *rows = job.self->order.rows->data, *start = job.self->order.start;
  const span *spans = job.self->lower.spans->data;
  const entry *entries = job.self->lower.entries->data;
  for (int k = start[first]; k < start[last]; k++) {
    const span at = spans[rows[k]];
    job.out[rows[k]] -= row_product(entries + at.first, at.end - at.first, 1, job.out);
  }
}

void incomplete_apply(void *state, const rothe_matrix *a G_GNUC_UNUSED, const double *residual,
                      double *out) {
  sweep job = {state, residual, out};
  const slabs *order = &job.self->order;
  rothe_parallel(order->count, 2 * slab_entries(order), sweep_upper, &job);
  sweep_upper(&job, order->count, order->count + 1, 0);
  sweep_lower(&job, order->count, order->count + 1, 0);
  rothe_parallel(order->count, 2 * slab_entries(order), sweep_lower, &job);
}
