#include "../common/blocks.h"
#include <rothe/preconditioner.h>
#include <string.h>

static rothe_status create(void *state, rothe_context *context) {
  blocks_create(state, context);
  return ROTHE_OK;
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  return blocks_prepare(state, matrix);
}

static void apply(void *state, const rothe_matrix *matrix, const double *residual, double *out) {
  const int fields = matrix->space->fields;
  memset(out, 0, matrix->rows * sizeof *out);
  for (int dof = 0; dof < matrix->space->dofs; dof++)
    add_block_product(fields, 1, inverse_of(state, dof), residual + dof * fields,
                      out + dof * fields);
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "jacobi"),
               .summary = "the diagonal, in blocks of all fields",
               .state_size = sizeof(diagonal_blocks), .create = create},
    .prepare = prepare,
    .apply = apply};
