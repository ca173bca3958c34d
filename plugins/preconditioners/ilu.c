/* Incomplete LU on the pattern of the matrix, as D (D^-1 L) (D^-1 U). Memory traffic bounds its
   speed, so each triangle is stored by itself and in single precision. Dividing each row by its
   pivot keeps the units of the equations out of that narrow range. */
#include <math.h>
#include <rothe/preconditioner.h>

typedef struct entry {
  int column;
  float value;
} entry;

typedef struct triangle {
  rothe_array *start, *entries;
} triangle;

typedef struct ilu {
  triangle lower, upper;
  rothe_array *inverse_pivots, *row;
} ilu;

static rothe_status create(void *state, rothe_context *context) {
  ilu *self = state;
  for (int side = 0; side < 2; side++)
    *(side ? &self->upper : &self->lower) = (triangle){rothe_work_array(context, sizeof(int)),
                                                       rothe_work_array(context, sizeof(entry))};
  self->inverse_pivots = rothe_work_array(context, sizeof(double));
  self->row = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

/* Appends entries [first, last) of a row, but for zeros. Returns whether they are finite. */
static bool store(const triangle *part, const rothe_matrix *a, int row, int first, int last,
                  const double *dense, double factor) {
  int *start = part->start->data, next = start[row];
  entry *entries = part->entries->data;
  float zero = 0;
  for (int k = first; k < last; k++) {
    entries[next] = (entry){a->column[k], (float)(factor * dense[a->column[k]])};
    zero += 0 * entries[next].value;
    next += entries[next].value != 0;
  }
  start[row + 1] = next;
  return zero == 0;
}

/* Fill outside the pattern lands in entries of `dense` that are set afresh before they are read. */
static bool factorize_row(ilu *self, const rothe_matrix *a, int row, double shift) {
  double *dense = self->row->data, *inverse = (double *)self->inverse_pivots->data + row;
  const int *start = self->upper.start->data, first = a->row_start[row],
            last = a->row_start[row + 1];
  const entry *upper = self->upper.entries->data;
  for (int k = first; k < last; k++)
    dense[a->column[k]] = a->values[k];
  const double diagonal = dense[row] *= 1 + shift;
  int k = first;
  for (; a->column[k] < row; k++) {
    const double factor = dense[a->column[k]];
    for (int j = start[a->column[k]]; factor != 0 && j < start[a->column[k] + 1]; j++)
      dense[upper[j].column] -= factor * upper[j].value;
  }
  *inverse = 1 / dense[row];
  const bool collapsed = diagonal != 0 && !(dense[row] / diagonal > 1e-4);
  return !collapsed && isfinite(*inverse) &&
         store(&self->lower, a, row, first, k, dense, *inverse) &&
         store(&self->upper, a, row, k + 1, last, dense, *inverse);
}

/* Where a pivot vanishes or changes sign, the diagonal is enlarged (Manteuffel 1980). */
static rothe_status prepare(void *state, const rothe_matrix *a) {
  ilu *self = state;
  for (int side = 0; side < 2; side++) {
    const triangle *part = side ? &self->upper : &self->lower;
    rothe_array_resize(part->start, a->rows + 1);
    rothe_array_resize(part->entries, (a->row_start[a->rows] - a->rows) / 2);
  }
  rothe_array_resize(self->inverse_pivots, a->rows);
  rothe_array_resize(self->row, a->rows);
  for (int attempt = 0; attempt < 10; attempt++) {
    const double shift = attempt ? 0.005 * pow(4, attempt) : 0;
    int row = 0;
    while (row < a->rows && factorize_row(self, a, row, shift))
      row++;
    if (row == a->rows)
      return ROTHE_OK;
  }
  return rothe_fail(ROTHE_RETRY, "the incomplete factorisation has broken down");
}

static inline double row_product(const int *start, const entry *entries, int row, const double *x) {
  const entry *at = entries + start[row], *end = entries + start[row + 1];
  double sums[4] = {0};
  for (; end - at >= 4; at += 4)
    for (int i = 0; i < 4; i++)
      sums[i] += at[i].value * x[at[i].column];
  for (; at < end; at++)
    sums[0] += at->value * x[at->column];
  return sums[0] + sums[1] + (sums[2] + sums[3]);
}

static void apply(void *state, const rothe_matrix *a, const double *residual, double *out) {
  const ilu *self = state;
  const double *inverse = self->inverse_pivots->data;
  for (int row = 0; row < a->rows; row++)
    out[row] = inverse[row] * residual[row] -
               row_product(self->lower.start->data, self->lower.entries->data, row, out);
  for (int row = a->rows - 1; row >= 0; row--)
    out[row] -= row_product(self->upper.start->data, self->upper.entries->data, row, out);
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "ilu"),
               .summary = "incomplete LU factorisation without fill",
               .source = "Meijerink and van der Vorst 1977", .state_size = sizeof(ilu),
               .create = create},
    .prepare = prepare,
    .apply = apply};
