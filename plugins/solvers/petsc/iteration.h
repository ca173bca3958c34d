/* Runs PETSc's Krylov method until the true residual meets the host's conditions. */
#ifndef PETSC_ITERATION_H
#define PETSC_ITERATION_H

#include "weighted.h"
#include <rothe/solver.h>

typedef struct iteration {
  weighted system;
  KSP method;
  double reduction;   /* the user's -ksp_rtol */
  int max_iterations; /* the user's -ksp_max_it, or else the plugin's option */
  Vec right, solution, residual, preconditioned, change;
} iteration;

/* Reads PETSc's options. `inverse` is for the real matrix of rows_fill. */
PetscErrorCode iteration_create(iteration *self, const rothe_matrix *matrix, PC inverse,
                                int max_iterations);
PetscErrorCode iteration_destroy(iteration *self);

PetscErrorCode iteration_solve(iteration *self, rothe_linear_problem *problem, bool *converged);

#endif
