/* The factors are D (D^-1 U) (D^-1 L). Memory traffic bounds their speed, so each triangle is
   stored by itself and in single precision. Dividing each row by its pivot keeps the units of the
   equations out of that narrow range. */
#include "incomplete.h"

#include <math.h>

typedef struct entry {
  int column;
  float value;
} entry;

rothe_status incomplete_create(void *state, rothe_context *context) {
  incomplete_factors *self = state;
  for (int side = 0; side < 2; side++)
    *(side ? &self->upper : &self->lower) = (triangle){rothe_work_array(context, sizeof(int)),
                                                       rothe_work_array(context, sizeof(entry))};
  self->inverse_pivots = rothe_work_array(context, sizeof(double));
  self->row = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

/* Puts entries [first, last) of a row, but for zeros, before the next row's. Returns whether they
   are finite. */
static bool store(const triangle *part, const rothe_matrix *a, int row, int first, int last,
                  const double *dense, double factor) {
  int *start = part->start->data, next = start[row + 1];
  entry *entries = part->entries->data;
  float zero = 0;
  for (int k = last - 1; k >= first; k--) {
    const float value = (float)(factor * dense[a->column[k]]);
    entries[next - 1] = (entry){a->column[k], value};
    zero += 0 * value;
    next -= value != 0;
  }
  start[row] = next;
  return zero == 0;
}

/* Fill outside the pattern lands in entries of `dense` that are set afresh before they are read. */
static bool factorize_row(incomplete_factors *self, const rothe_matrix *a, int row, double shift) {
  double *dense = self->row->data, *inverse = (double *)self->inverse_pivots->data + row;
  const int *start = self->lower.start->data;
  const int first = a->row_start[row], last = a->row_start[row + 1];
  const entry *lower = self->lower.entries->data;
  for (int k = first; k < last; k++)
    dense[a->column[k]] = a->values[k];
  const double diagonal = dense[row] *= 1 + shift;
  int k = last - 1;
  for (; a->column[k] > row; k--) {
    const double factor = dense[a->column[k]];
    for (int j = start[a->column[k]]; factor != 0 && j < start[a->column[k] + 1]; j++)
      dense[lower[j].column] -= factor * lower[j].value;
  }
  *inverse = 1 / dense[row];
  const bool collapsed = diagonal != 0 && !(dense[row] / diagonal > 1e-4);
  return !collapsed && isfinite(*inverse) &&
         store(&self->lower, a, row, first, k, dense, *inverse) &&
         store(&self->upper, a, row, k + 1, last, dense, *inverse);
}

/* Where a pivot vanishes or changes sign, the diagonal is enlarged (Manteuffel 1980). */
rothe_status incomplete_prepare(void *state, const rothe_matrix *a) {
  incomplete_factors *self = state;
  const int half = (a->row_start[a->rows] - a->rows) / 2;
  for (int side = 0; side < 2; side++) {
    const triangle *part = side ? &self->upper : &self->lower;
    ((int *)rothe_array_resize(part->start, a->rows + 1))[a->rows] = half;
    rothe_array_resize(part->entries, half);
  }
  rothe_array_resize(self->inverse_pivots, a->rows);
  rothe_array_resize(self->row, a->rows);
  for (int attempt = 0; attempt < 10; attempt++) {
    const double shift = attempt ? 0.005 * pow(4, attempt) : 0;
    int row = a->rows - 1;
    while (row >= 0 && factorize_row(self, a, row, shift))
      row--;
    if (row < 0)
      return ROTHE_OK;
  }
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

void incomplete_apply(void *state, const rothe_matrix *a, const double *residual, double *out) {
  const incomplete_factors *self = state;
  const double *inverse = self->inverse_pivots->data;
  const int *start = self->upper.start->data;
  const entry *entries = self->upper.entries->data;
  for (int row = a->rows - 1; row >= 0; row--)
    out[row] = inverse[row] * residual[row] -
               row_product(entries + start[row + 1] - 1, start[row + 1] - start[row], -1, out);
  start = self->lower.start->data;
  entries = self->lower.entries->data;
  for (int row = 0; row < a->rows; row++)
    out[row] -= row_product(entries + start[row], start[row + 1] - start[row], 1, out);
}
