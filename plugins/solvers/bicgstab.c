#include "krylov/krylov.h"

static const rothe_option options[] = {KRYLOV_OPTIONS, {0}};

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  (void)matrix;
  return krylov_solve(state, stabilized_biconjugate_gradients, problem);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "bicgstab"),
               .summary = "stabilised biconjugate gradients, for any system in little memory",
               .source = "van der Vorst 1992", .options = options, .state_size = sizeof(krylov),
               .create = krylov_create},
    .prepare = krylov_prepare,
    .solve = solve};
