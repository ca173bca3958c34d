/* A preconditioner: symmetric Gauss-Seidel. For A = L + D + U it applies (D + U)^-1 D (D + L)^-1,
   which is symmetric and positive definite if A is. Iterative solvers use it, such as cg and gmres.
 */
#include <rothe/preconditioner.h>

typedef struct sweeps {
  rothe_array *diagonal; /* the place of each row's diagonal entry */
} sweeps;

static rothe_status create(void *self, rothe_context *context) {
  ((sweeps *)self)->diagonal = rothe_work_array(context, sizeof(int));
  return ROTHE_OK;
}

static rothe_status prepare(void *self, const rothe_matrix *matrix) {
  int *diagonal = rothe_array_resize(((sweeps *)self)->diagonal, matrix->rows);
  for (int row = 0; row < matrix->rows; row++) {
    diagonal[row] = matrix->row_start[row];
    while (matrix->column[diagonal[row]] != row)
      diagonal[row]++;
    if (matrix->values[diagonal[row]] == 0)
      return rothe_fail(ROTHE_RETRY, "the matrix has a zero on its diagonal");
  }
  return ROTHE_OK;
}

/* The product of x with the entries from `first` up to `last` of one row. */
static double partial_product(const rothe_matrix *matrix, int first, int last, const double *x) {
  double sum = 0;
  for (int k = first; k < last; k++)
    sum += matrix->values[k] * x[matrix->column[k]];
  return sum;
}

static void apply(void *self, const rothe_matrix *matrix, const double *residual, double *out) {
  const int *diagonal = ((sweeps *)self)->diagonal->data, *start = matrix->row_start;
  for (int row = 0; row < matrix->rows; row++)
    out[row] = (residual[row] - partial_product(matrix, start[row], diagonal[row], out)) /
               matrix->values[diagonal[row]];
  for (int row = matrix->rows - 1; row >= 0; row--)
    out[row] -= partial_product(matrix, diagonal[row] + 1, start[row + 1], out) /
                matrix->values[diagonal[row]];
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "my_preconditioner"),
               .summary = "symmetric Gauss-Seidel", .state_size = sizeof(sweeps), .create = create},
    .prepare = prepare,
    .apply = apply};
