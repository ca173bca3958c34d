#include "faulty.h"
#include <rothe/preconditioner.h>

static rothe_status create(void *self, rothe_context *context) {
  return spoiler_create(self, context, ROTHE_PRECONDITIONER, "jacobi");
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  spoiler *self = state;
  if (has(self, "stale") && self->calls++ > 0)
    return ROTHE_OK;
  return SOUND(rothe_preconditioner, self)->prepare(self->sound.self, matrix);
}

static void apply(void *state, const rothe_matrix *matrix, const double *residual, double *out) {
  const spoiler *self = state;
  SOUND(rothe_preconditioner, self)->apply(self->sound.self, matrix, residual, out);
  for (int row = 1; row < matrix->rows; row++) {
    if (has(self, "nonlinear") && out[row] > 0)
      out[row] *= 1.1;
    if (has(self, "one_sweep") && !matrix->constrained[row])
      out[row] += out[row - 1] / 10;
    if (has(self, "indefinite") && row == matrix->rows / 2)
      out[row] *= -1;
    if (has(self, "dirichlet") && matrix->constrained[row])
      out[row] = out[row - 1];
  }
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_preconditioner, ROTHE_PRECONDITIONER, "faulty_preconditioner", spoiler),
               .create = create},
    .prepare = prepare,
    .apply = apply};
