/* Solves with alpha M - J, keeping a prepared solver for each of the last few alphas. */
#ifndef SYSTEM_SHIFTED_H
#define SYSTEM_SHIFTED_H

#include "fem/discretization.h"
#include "host/host.h"

typedef struct shifted_solver shifted_solver;

typedef struct solver_counts {
  long factorizations, iterations;
} solver_counts;

/* Opens the first solver at once, so that one which does not fit is refused early. */
rothe_status shifted_new(plugin_host *host, discretization *discrete, solver_counts *counts,
                         shifted_solver **result);
void shifted_free(shifted_solver *self);

/* Matrices from before this call are the first to make room for new ones. */
void shifted_next_attempt(shifted_solver *self);

/* Whether a finite alpha has been solved with since then. */
bool shifted_attempt_is_implicit(const shifted_solver *self);

/* `allowed` is the error that each field of x may have, in L2. b[1] and x[1] are null in a real
   solve. Surplus rows of x become zero. */
rothe_status shifted_solve(shifted_solver *self, const double alpha[2], const double *allowed,
                           const double *const b[2], double *const x[2]);

#endif
