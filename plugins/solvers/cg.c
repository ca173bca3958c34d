#include "krylov/krylov.h"

static const rothe_option options[] = {KRYLOV_OPTIONS, {0}};

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  (void)matrix;
  return krylov_solve(state, conjugate_gradients, problem);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "cg"),
               .summary = "conjugate gradients, for symmetric systems",
               .source = "Hestenes and Stiefel 1952; van der Vorst and Melissen 1990",
               .options = options, .refuses = ROTHE_UNSYMMETRIC, .state_size = sizeof(krylov),
               .create = krylov_create},
    .prepare = krylov_prepare,
    .solve = solve};
