#include "krylov/krylov.h"

static const rothe_option options[] = {KRYLOV_OPTIONS,
                                       {"restart", ROTHE_INTEGER, offsetof(krylov, restart), "40",
                                        "the iterations in one cycle", .least = 1,
                                        .most = LONGEST_CYCLE},
                                       {0}};

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  (void)matrix;
  return krylov_solve(state, minimal_residuals, problem);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "gmres"),
               .summary = "restarted minimal residuals, for any system",
               .source = "Saad and Schultz 1986", .options = options, .state_size = sizeof(krylov),
               .create = krylov_create},
    .prepare = krylov_prepare,
    .solve = solve};
