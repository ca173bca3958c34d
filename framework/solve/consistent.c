/* Consistent values for Dirichlet unknowns and for fields with capacity 0. */
#include "solve/run.h"
#include <math.h>

enum { MAX_NEWTON_STEPS = 50 };

/* Solves with M in the rows that have a time derivative, and with -J in the others. */
static rothe_status newton_step(run *self, rothe_vector *u, const rothe_vector *load,
                                rothe_vector *right, rothe_vector *change) {
  ROTHE_TRY(rothe_linearize(self->system, self->time, u, NULL));
  ROTHE_TRY(rothe_residual(self->system, self->time, u, NULL, right));
  const bool *algebraic = self->core.discrete->algebraic;
  for (int row = 0; row < u->count; row++)
    right->entries[row] = algebraic[row] ? right->entries[row] : load ? load->entries[row] : 0;
  shifted_next_attempt(self->core.solver);
  ROTHE_TRY(rothe_solve(self->system, INFINITY, right, change));
  rothe_add(u, 1, u, 1, change);
  return ROTHE_OK;
}

static rothe_status iterate(run *self, rothe_vector *u, const rothe_vector *load,
                            rothe_vector *right, rothe_vector *change) {
  const unsigned nonlinear_constraint = ROTHE_NONLINEAR | ROTHE_SINGULAR_MASS;
  for (int iteration = 0; iteration < MAX_NEWTON_STEPS; iteration++) {
    ROTHE_TRY(newton_step(self, u, iteration == 0 ? load : NULL, right, change));
    if ((self->host->traits & ROTHE_SINGULAR_MASS) == 0 ||
        ((self->host->traits & nonlinear_constraint) != nonlinear_constraint &&
         !self->weak->options.linear_part) ||
        rothe_error_norm(self->system, change, u) < 1e-2)
      return ROTHE_OK;
  }
  return rothe_fail(ROTHE_RETRY,
                    "Newton's method does not converge; `initial` can give it a better guess");
}

rothe_status run_make_consistent(run *self, rothe_vector *u, bool projected,
                                 const rothe_vector *load) {
  if (!projected)
    discretization_impose(self->core.discrete, self->time, u->entries);
  if (!projected && !(self->host->traits & ROTHE_SINGULAR_MASS))
    return ROTHE_OK;
  rothe_vector *right = vector_new(u->count), *change = vector_new(u->count);
  const rothe_status status = iterate(self, u, load, right, change);
  vector_free(right);
  vector_free(change);
  if (status == ROTHE_RETRY)
    return rothe_fail(status,
                      "no values were found that meet the boundary conditions and the "
                      "equations with capacity 0: %s",
                      rothe_last_error());
  return status;
}
