#include "iteration.h"

#include "rows.h"
#include <glib.h>

/* A correction below this part of the solution that no longer falls is rounding. */
static const double rounding = 1e-9;

PetscErrorCode iteration_create(iteration *self, const rothe_matrix *matrix, PC inverse,
                                int max_iterations) {
  PetscInt most = 0;
  PetscCall(weighted_create(&self->system, matrix, inverse));
  PetscCall(MatCreateVecs(self->system.product, &self->solution, &self->right));
  PetscCall(MatCreateVecs(self->system.product, &self->change, &self->residual));
  PetscCall(VecDuplicate(self->change, &self->preconditioned));
  PetscCall(KSPCreate(rows_communicator(matrix), &self->method));
  PetscCall(weighted_install(&self->system, self->method));
  PetscCall(KSPSetTolerances(self->method, 0.1, 0, 1e30, max_iterations));
  PetscCall(KSPSetFromOptions(self->method));
  PetscCall(KSPGetTolerances(self->method, &self->reduction, NULL, NULL, &most));
  self->max_iterations = (int)most;
  return 0;
}

PetscErrorCode iteration_destroy(iteration *self) {
  Vec *vectors[] = {&self->right, &self->solution, &self->residual, &self->preconditioned,
                    &self->change};
  for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++)
    PetscCall(VecDestroy(vectors[i]));
  PetscCall(KSPDestroy(&self->method));
  return weighted_destroy(&self->system);
}

/* The size of the change that Jacobi's method would make, in units of the tolerance. It guards
   against a preconditioner that is blind to part of the residual. */
static PetscErrorCode residual_size(const iteration *self, double *size) {
  const weighted *system = &self->system;
  const PetscScalar *residual = NULL;
  double sum = 0;
  PetscCall(VecGetArrayRead(self->residual, &residual));
  for (size_t part = 0; part < (size_t)system->parts; part++)
    for (int row = 0; row < system->own; row++) {
      const double change = residual[part * system->own + row] * system->weights[row] *
                            (system->weights[row] / system->diagonal[row]);
      sum += change * change;
    }
  rothe_share_sum(system->matrix->space->share, 1, &sum);
  *size = sqrt(sum);
  return VecRestoreArrayRead(self->residual, &residual);
}

/* The Krylov method will start with the same application, and need not repeat it. */
static PetscErrorCode precondition_residual(iteration *self) {
  PC shell = NULL;
  PetscCall(KSPGetPC(self->method, &shell));
  self->system.known[0] = NULL;
  PetscCall(PCApply(shell, self->residual, self->preconditioned));
  self->system.known[0] = self->residual;
  self->system.known[1] = self->preconditioned;
  return 0;
}

/* Without weights, each field is measured against its size in the preconditioned load. A field
   that this does not reach takes the largest. */
static PetscErrorCode weigh_by_load(iteration *self, const double *b) {
  weighted *system = &self->system;
  const int fields = system->matrix->space->fields;
  g_autofree double *sizes = g_new0(double, fields + 1);
  const PetscScalar *change = NULL;
  for (int row = 0; row < system->own; row++)
    system->weights[row] = 1;
  PetscCall(weighted_put(system, b, self->residual));
  PetscCall(precondition_residual(self));
  PetscCall(VecGetArrayRead(self->preconditioned, &change));
  for (int at = 0; at < system->parts * system->own; at++) {
    sizes[at % fields] = fmax(sizes[at % fields], fabs(change[at]));
    sizes[fields] = fmax(sizes[fields], fabs(change[at]));
  }
  rothe_share_maximum(system->matrix->space->share, fields + 1, sizes);
  for (int row = 0; row < system->own && sizes[fields] > 0; row++)
    system->weights[row] = 1 / sizes[sizes[row % fields] > 0 ? row % fields : fields];
  return VecRestoreArrayRead(self->preconditioned, &change);
}

static PetscErrorCode begin(iteration *self, const rothe_linear_problem *problem) {
  if (problem->weights)
    PetscCall(PetscArraycpy(self->system.weights, problem->weights, self->system.own));
  else
    PetscCall(weigh_by_load(self, problem->b));
  PetscCall(weighted_put(&self->system, problem->b, self->right));
  PetscCall(VecCopy(self->right, self->residual));
  return VecSet(self->solution, 0);
}

typedef struct progress {
  double error, residual, solution;
} progress;

static PetscErrorCode measure(iteration *self, progress *now) {
  PetscCall(residual_size(self, &now->residual));
  PetscCall(precondition_residual(self));
  PetscCall(VecNorm(self->preconditioned, NORM_2, &now->error));
  return VecNorm(self->solution, NORM_2, &now->solution);
}

static PetscErrorCode correct(iteration *self, double reduction, int *spent) {
  PetscInt iterations = 0;
  PetscCall(KSPSetTolerances(self->method, fmax(fmin(reduction, self->reduction), 1e-13),
                             PETSC_DEFAULT, PETSC_DEFAULT, self->max_iterations - *spent));
  PetscCall(KSPSolve(self->method, self->residual, self->change));
  PetscCall(KSPGetIterationNumber(self->method, &iterations));
  *spent += MAX((int)iterations, 1);
  PetscCall(VecAXPY(self->solution, 1, self->change));
  PetscCall(MatMult(self->system.product, self->solution, self->residual));
  return VecAYPX(self->residual, -1, self->right);
}

/* A weak preconditioner shows only a part of the error: as much as it showed of the solution. */
static double goal_of(const rothe_linear_problem *problem, progress first, progress now) {
  const double shown = fmin(first.error / now.solution, 1);
  return fmin(problem->reduction * first.error, problem->weights ? shown : INFINITY);
}

PetscErrorCode iteration_solve(iteration *self, rothe_linear_problem *problem, bool *converged) {
  progress first = {0};
  int spent = 0;
  PetscCall(begin(self, problem));
  PetscCall(measure(self, &first));
  *converged = first.residual == 0;
  bool stalled = !isfinite(first.error) || first.error == 0;
  for (progress now = first; !*converged && !stalled && spent < self->max_iterations;) {
    const double before = now.error;
    PetscCall(correct(self, 0.5 * goal_of(problem, first, now) / now.error, &spent));
    PetscCall(measure(self, &now));
    stalled = !(now.error < 0.9 * before);
    *converged = now.residual <= sqrt(problem->reduction) * first.residual &&
                 now.error <= fmax(goal_of(problem, first, now), stalled * rounding * now.solution);
  }
  problem->iterations += spent;
  return weighted_get(&self->system, self->solution, problem->x);
}
