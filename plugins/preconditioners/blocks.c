#include "blocks.h"

#include <math.h>

static void swap_entries(int count, int step, double *x, double *y) {
  for (int i = 0; i < count * step; i += step) {
    const double kept = x[i];
    x[i] = y[i];
    y[i] = kept;
  }
}

/* Rows have different units, so a row is compared with the diagonal one by the determinant of the
   two: it takes over only where the diagonal entry is lost beside the coupling. */
static int pivot_row(int size, const double *block, int k) {
  for (int i = k + 1; i < size; i++)
    if (fabs(block[k * size + k] * block[i * size + i]) <
        1e-3 * fabs(block[i * size + k] * block[k * size + i]))
      return i;
  for (int i = k; i < size; i++)
    if (block[i * size + k] != 0)
      return i;
  return k;
}

/* Gauss-Jordan elimination. */
bool invert_block(int size, double *block, int *swaps) {
  for (int k = 0; k < size; k++) {
    double *row = block + k * size;
    swaps[k] = pivot_row(size, block, k);
    swap_entries(size, 1, row, block + swaps[k] * size);
    const double inverse = 1 / row[k];
    if (!isfinite(inverse))
      return false;
    row[k] = 1;
    for (int j = 0; j < size; j++)
      row[j] *= inverse;
    for (double *other = block; other < block + size * size; other += size) {
      if (other == row)
        continue;
      const double factor = other[k];
      other[k] = 0;
      for (int j = 0; j < size; j++)
        other[j] -= factor * row[j];
    }
  }
  for (int k = size - 1; k >= 0; k--)
    swap_entries(size, size, block + k, block + swaps[k]);
  return true;
}

void blocks_create(diagonal_blocks *self, rothe_context *context) {
  self->inverses = rothe_work_array(context, sizeof(double));
  self->defect = rothe_work_array(context, sizeof(double));
  self->swaps = rothe_work_array(context, sizeof(int));
}

rothe_status blocks_prepare(diagonal_blocks *self, const rothe_matrix *matrix) {
  const int fields = self->fields = matrix->space->fields;
  int *swaps = rothe_array_resize(self->swaps, fields);
  rothe_array_resize(self->defect, fields);
  rothe_array_resize(self->inverses, 0);
  double *entries = rothe_array_resize(self->inverses, (size_t)matrix->rows * fields);
  for (int first = 0; first < matrix->rows; first += fields) {
    for (int row = first; row < first + fields; row++)
      for (int k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++)
        if (matrix->column[k] >= first && matrix->column[k] < first + fields)
          entries[(size_t)row * fields + matrix->column[k] - first] = matrix->values[k];
    if (!invert_block(fields, entries + (size_t)first * fields, swaps))
      return rothe_fail(ROTHE_RETRY, "the diagonal of the matrix is singular");
  }
  return ROTHE_OK;
}

static inline double row_defect(const rothe_matrix *a, int row, const double *b, const double *x) {
  double even = b[row], odd = 0;
  int k = a->row_start[row];
  for (; k + 1 < a->row_start[row + 1]; k += 2) {
    even -= a->values[k] * x[a->column[k]];
    odd += a->values[k + 1] * x[a->column[k + 1]];
  }
  if (k < a->row_start[row + 1])
    even -= a->values[k] * x[a->column[k]];
  return even - odd;
}

void blocks_relax(const diagonal_blocks *self, const rothe_matrix *matrix, int dof, double factor,
                  const double *b, double *x) {
  const int fields = self->fields;
  if (fields == 1) {
    x[dof] += factor * *inverse_of(self, dof) * row_defect(matrix, dof, b, x);
    return;
  }
  double *defect = self->defect->data;
  for (int field = 0; field < fields; field++)
    defect[field] = row_defect(matrix, dof * fields + field, b, x);
  add_block_product(fields, factor, inverse_of(self, dof), defect, x + dof * fields);
}
