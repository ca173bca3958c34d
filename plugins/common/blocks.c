#include "blocks.h"

#include "invert.h"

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
    if (!invert_block(fields, fields, entries + (size_t)first * fields, swaps))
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
