#include "faulty.h"
#include <rothe/solver.h>

static rothe_status create(void *self, rothe_context *context) {
  return spoiler_create(self, context, ROTHE_SOLVER, "band");
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  spoiler *self = state;
  if (has(self, "stale") && self->calls++ > 0)
    return ROTHE_OK;
  const rothe_status status = SOUND(rothe_solver, self)->prepare(self->sound.self, matrix);
  return has(self, "silent") ? ROTHE_OK : status;
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  const spoiler *self = state;
  const rothe_status status = SOUND(rothe_solver, self)->solve(self->sound.self, matrix, problem);
  for (int row = 0; row < matrix->rows; row++) {
    if (has(self, "conjugate") && matrix->imaginary)
      problem->x[matrix->rows + row] *= -1;
    if (has(self, "no_weights"))
      problem->x[row] *= 1 - problem->reduction;
    if (has(self, "unconverged"))
      problem->x[row] *= 1 - 1e-5;
  }
  return has(self, "silent") ? ROTHE_OK : status;
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_solver, ROTHE_SOLVER, "faulty_solver", spoiler), .create = create},
    .prepare = prepare,
    .solve = solve};
