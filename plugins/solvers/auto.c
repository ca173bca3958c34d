/* Chooses a solver for each matrix, and opens it only then. */
#include <rothe/solver.h>

enum { BAND, MULTIFRONTAL, UMFPACK, CG, GMRES, CHOICES };

static const char *const names[CHOICES] = {"band", "multifrontal", "umfpack", "cg", "gmres"};

typedef struct chooser {
  rothe_context *context;
  rothe_instance solvers[CHOICES];
  int chosen;
} chooser;

static rothe_status create(void *state, rothe_context *context) {
  ((chooser *)state)->context = context;
  return ROTHE_OK;
}

static rothe_status prepare_with(chooser *self, int choice, const rothe_matrix *matrix) {
  rothe_instance *solver = &self->solvers[choice];
  if (!solver->self)
    ROTHE_TRY(rothe_open(self->context, ROTHE_SOLVER, names[choice], solver));
  self->chosen = choice;
  return ((const rothe_solver *)solver->descriptor)->prepare(solver->self, matrix);
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  chooser *self = state;
  if (rothe_chosen(self->context, ROTHE_PRECONDITIONER, NULL) ||
      (matrix->space->mesh->dimension == 3 && matrix->rows >= 2000))
    return prepare_with(self, matrix->symmetric ? CG : GMRES, matrix);
  if (matrix->space->mesh->dimension == 1)
    return prepare_with(self, BAND, matrix);
  if (prepare_with(self, MULTIFRONTAL, matrix) == ROTHE_OK)
    return ROTHE_OK;
  return prepare_with(self, UMFPACK, matrix);
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  const chooser *self = state;
  const rothe_instance *solver = &self->solvers[self->chosen];
  return ((const rothe_solver *)solver->descriptor)->solve(solver->self, matrix, problem);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "auto"),
               .summary = "chooses a solver by dimension, size and symmetry",
               .state_size = sizeof(chooser), .create = create},
    .prepare = prepare,
    .solve = solve};
