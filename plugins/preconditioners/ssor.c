#include "../common/blocks.h"
#include <rothe/preconditioner.h>
#include <string.h>

typedef struct ssor {
  double relaxation;
  diagonal_blocks blocks;
} ssor;

static const rothe_option options[] = {{"relaxation", ROTHE_NUMBER, offsetof(ssor, relaxation), "1",
                                        "omega; 1 gives symmetric Gauss-Seidel", .least = 0.01,
                                        .most = 1.99},
                                       {0}};

static rothe_status create(void *state, rothe_context *context) {
  blocks_create(&((ssor *)state)->blocks, context);
  return ROTHE_OK;
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  return blocks_prepare(&((ssor *)state)->blocks, matrix);
}

static void apply(void *state, const rothe_matrix *matrix, const double *residual, double *out) {
  const ssor *self = state;
  memset(out, 0, matrix->rows * sizeof *out);
  for (int dof = 0; dof < matrix->space->dofs; dof++)
    blocks_relax(&self->blocks, matrix, dof, self->relaxation, residual, out);
  for (int dof = matrix->space->dofs - 1; dof >= 0; dof--)
    blocks_relax(&self->blocks, matrix, dof, self->relaxation, residual, out);
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "ssor"),
               .summary = "a forward and a backward sweep of over-relaxation", .options = options,
               .state_size = sizeof(ssor), .create = create},
    .prepare = prepare,
    .apply = apply};
