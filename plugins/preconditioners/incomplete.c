/* The factors are D (D^-1 U) (D^-1 L), where D has a block for each bundle of rows. Memory traffic
   bounds their speed, so each triangle is stored by itself and in single precision. Dividing each
   row by its pivot keeps the units of the equations out of that narrow range. The rows of a bundle
   lie side by side in the lanes of a quad. */
#include "incomplete.h"

#include "../common/quad.h"
#include <glib.h>
#include <math.h>
#include <rothe/threads.h>

/* Where a bundle's entries are in a triangle. */
typedef struct span {
  cursor first;
  int count; /* of its columns */
} span;

enum { FETCH_DISTANCE = 4096 }; /* in bytes */

#define WIDENED(floats) ((quad){(floats)[0], (floats)[1], (floats)[2], (floats)[3]})

rothe_status incomplete_create(void *state, rothe_context *context) {
  incomplete_factors *self = state;
  for (int side = 0; side < 2; side++)
    *(side ? &self->upper : &self->lower) =
        (triangle){rothe_work_array(context, sizeof(span)), rothe_work_array(context, sizeof(int)),
                   rothe_work_array(context, sizeof(float))};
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
  quad *dense;  /* fill outside the pattern lands in entries that are set before they are read */
  int *columns; /* of the bundle, with those that are eliminated first at the end */
  quad inverse[WIDEST_BUNDLE]; /* of its diagonal block, by columns */
  cursor lower, upper;         /* where the next bundle's entries end, and start */
} bench;

/* Takes the rows of an earlier bundle from those in hand. */
INLINED void subtract_bundle(int width, const triangle *lower, int row, quad *dense) {
  const span at = ((const span *)lower->spans->data)[row];
  const int *columns = (const int *)lower->columns->data + at.first.columns;
  const float *values = (const float *)lower->values->data + at.first.values;
  quad factors[WIDEST_BUNDLE];
  for (int m = 0; m < width; m++)
    factors[m] = dense[row + m];
  const bool idle = width == 1 && factors[0][0] == 0 && factors[0][1] == 0 && factors[0][2] == 0 &&
                    factors[0][3] == 0;
  for (int j = idle ? at.count : 0; j < at.count; j++) {
    quad sum = dense[columns[j]];
    for (int m = 0; m < width; m++)
      sum -= factors[m] * (double)values[j * width + m];
    dense[columns[j]] = sum;
  }
}

/* Gauss-Jordan elimination on the columns, from the last to the first. False if a pivot vanishes or
   has changed its sign. */
INLINED bool invert_pivots(int width, const quad *block, const double *diagonal, quad *inverse) {
  for (int m = 0; m < width; m++)
    inverse[m] = block[m];
  for (int k = width - 1; k >= 0; k--) {
    const double scale = 1 / inverse[k][k];
    if (!isfinite(scale) || (diagonal[k] != 0 && !(inverse[k][k] / diagonal[k] > 1e-4)))
      return false;
    inverse[k][k] = 1;
    inverse[k] *= scale;
    for (int m = 0; m < width; m++) {
      const double factor = inverse[m][k];
      if (m == k)
        continue;
      inverse[m][k] = 0;
      inverse[m] -= factor * inverse[k];
    }
  }
  return true;
}

/* Goes backwards through `count` columns, and stores those that are not zero from `*at` on, in the
   direction `step`. Returns whether they are finite. */
INLINED bool store(int width, const triangle *part, const bench *work, const int *given, int count,
                   int step, cursor *at) {
  int *columns = part->columns->data;
  float *values = part->values->data;
  const int back = step < 0;
  cursor next = *at;
  float zero = 0;
  for (int k = count - 1; k >= 0; k--) {
    quad scaled = {0};
    for (int m = 0; m < width; m++)
      scaled += work->inverse[m] * work->dense[given[k]][m];
    int kept = 0;
    for (int m = 0; m < width; m++) {
      const float value = values[next.values - back * width + m] = (float)scaled[m];
      zero += 0 * value;
      kept |= value != 0;
    }
    columns[next.columns - back] = given[k];
    next = (cursor){next.columns + kept * step, next.values + kept * step * width};
  }
  for (; (next.columns - at->columns) % QUANTUM != 0; next.values += step * width) {
    columns[next.columns - back] = columns[at->columns - back];
    memset(values + next.values - back * width, 0, width * sizeof *values);
    next.columns += step;
  }
  *at = next;
  return zero == 0;
}

INLINED void load_bundle(int width, const factoring *job, int row, quad *dense, double *diagonal) {
  const rothe_matrix *a = job->matrix;
  const int length = row_length(a, row), *columns = a->column + a->row_start[row];
  const double *values = a->values + a->row_start[row];
  for (int k = 0; k < width * length; k += 8) { /* rows are taken from the last to the first */
    FETCH(values + k, -FETCH_DISTANCE);
    FETCH(columns + k, -FETCH_DISTANCE / 2);
  }
  for (int k = 0; k < length; k++)
    dense[columns[k]] =
        (quad){values[k], width > 1 ? values[length + k] : 0,
               width > 2 ? values[2 * length + k] : 0, width > 3 ? values[3 * length + k] : 0};
  for (int m = 0; m < width; m++)
    diagonal[m] = dense[row + m][m] *= 1 + job->shift;
}

INLINED bool factorize_bundle(int width, const factoring *job, bench *work, int row) {
  const incomplete_factors *self = job->self;
  const unsigned char *widths = self->order.widths->data;
  const int count = slabs_sort_row(&self->order, job->matrix, row, work->columns);
  const int *columns = work->columns;
  double diagonal[WIDEST_BUNDLE];
  load_bundle(width, job, row, work->dense, diagonal);
  int k = count - 1;
  for (; columns[k] != row; k--)
#define SUBTRACT(size) subtract_bundle(size, &self->lower, columns[k], work->dense)
    if (widths[columns[k]] > 0)
      WITH_WIDTH(widths[columns[k]], SUBTRACT);
  const cursor lower = work->lower, upper = work->upper;
  if (!invert_pivots(width, work->dense + row, diagonal, work->inverse) ||
      !store(width, &self->lower, work, columns, k, -1, &work->lower) ||
      !store(width, &self->upper, work, columns + k + width, count - k - width, 1, &work->upper))
    return false;
  ((span *)self->lower.spans->data)[row] = (span){work->lower, lower.columns - work->lower.columns};
  ((span *)self->upper.spans->data)[row] = (span){upper, work->upper.columns - upper.columns};
  for (int m = 0; m < width; m++)
    memcpy((double *)self->inverse_pivots->data + (size_t)m * job->matrix->rows + row,
           &work->inverse[m], width * sizeof(double));
  return true;
}

CLONED static void factorize_slabs(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  factoring *job = data;
  const slabs *order = &job->self->order;
  const int *rows = order->bundles->data;
  const unsigned char *widths = order->widths->data;
  g_autofree quad *dense = g_new0(quad, job->matrix->rows);
  g_autofree int *columns = g_new(int, order->longest_row + 1);
  for (int slab = first; slab < last; slab++) {
    bench work = {dense, columns, .lower = order->lower[slab + 1], .upper = order->upper[slab]};
    int k = order->start[slab + 1] - 1;
#define FACTORIZE(size) factorize_bundle(size, job, &work, rows[k])
    while (k >= order->start[slab] && WITH_WIDTH(widths[rows[k]], FACTORIZE))
      k--;
    job->broken[slab] = k >= order->start[slab];
  }
}

static double slab_entries(const slabs *order) {
  return (double)order->lower[order->count + 1].values / order->count;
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
    const cursor size = (side ? self->order.upper : self->order.lower)[self->order.count + 1];
    rothe_array_resize(part->columns, size.columns);
    rothe_array_resize(part->values, (size_t)size.values + WIDEST_BUNDLE); /* a quad runs over */
  }
  rothe_array_resize(self->inverse_pivots, (size_t)WIDEST_BUNDLE * (a->rows + 1));
  for (int attempt = 0; attempt < 10; attempt++)
    if (factorize((factoring){self, a, attempt ? 0.005 * pow(4, attempt) : 0, {false}}))
      return ROTHE_OK;
  return rothe_fail(ROTHE_RETRY, "the incomplete factorisation has broken down");
}

/* Takes the product of a bundle's rows in a triangle and x from `*rest`. Entries lie in the
   direction of the sweep, so memory is read in one stream and the newest unknowns are needed last.
 */
INLINED void subtract_product(int width, const triangle *part, int row, const double *x,
                              quad *rest) {
  const span at = ((const span *)part->spans->data)[row];
  const int *columns = (const int *)part->columns->data + at.first.columns;
  const float *values = (const float *)part->values->data + at.first.values;
  quad sums[QUANTUM] = {{0}};
  for (int j = 0; j < at.count; j += QUANTUM) {
    if (width == 1)
      sums[0] += WIDENED(values + j) * GATHERED(x, columns + j);
    for (int i = 0; width > 1 && i < QUANTUM; i++)
      sums[i] += WIDENED(values + (j + i) * width) * x[columns[j + i]];
  }
  if (width == 1)
    *rest -= (quad){TOTAL(sums[0])};
  else
    *rest -= TOTAL(sums);
}

typedef struct sweep {
  const incomplete_factors *self;
  const double *residual;
  double *out;
} sweep;

INLINED void solve_upper(int width, sweep job, int row) {
  const double *inverse = (const double *)job.self->inverse_pivots->data + row;
  quad rest = {0};
  for (int m = 0; m < width; m++)
    rest += QUAD(inverse + m * job.self->order.widths->count) * job.residual[row + m];
  subtract_product(width, &job.self->upper, row, job.out, &rest);
  for (int m = 0; m < width; m++)
    job.out[row + m] = rest[m];
}

INLINED void solve_lower(int width, sweep job, int row) {
  quad rest = {0};
  subtract_product(width, &job.self->lower, row, job.out, &rest);
  for (int m = 0; m < width; m++)
    job.out[row + m] += rest[m];
}

CLONED static void sweep_upper(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const sweep job = *(const sweep *)data;
  const int *rows = job.self->order.bundles->data, *start = job.self->order.start;
  const unsigned char *widths = job.self->order.widths->data;
  for (int k = start[last] - 1; k >= start[first]; k--)
#define SOLVE_UPPER(size) solve_upper(size, job, rows[k])
    WITH_WIDTH(widths[rows[k]], SOLVE_UPPER);
}

CLONED static void sweep_lower(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const sweep job = *(const sweep *)data;
  const int *rows = job.self->order.bundles->data, *start = job.self->order.start;
  const unsigned char *widths = job.self->order.widths->data;
  for (int k = start[first]; k < start[last]; k++)
#define SOLVE_LOWER(size) solve_lower(size, job, rows[k])
    WITH_WIDTH(widths[rows[k]], SOLVE_LOWER);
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
