#include "stepping/consistent.h"

#include "fem/scalar_model.h"
#include <math.h>

enum { MAX_NEWTON_STEPS = 50 }; /* a poor guess may halve its distance in each */

/* Newton's method stops at a change of this part of the tolerance, which the first step's estimate
   will not see. */
static const double negligible_change = 1e-2;

/* Solves with M in the rows that have a time derivative, and with -J in the others. */
static rothe_status newton_step(stepper *steps, rothe_vector *u, const rothe_vector *load,
                                rothe_vector *right, rothe_vector *change) {
  rothe_system *system = stepper_system(steps);
  ROTHE_TRY(rothe_linearize(system, stepper_time(steps), u, NULL));
  ROTHE_TRY(rothe_residual(system, stepper_time(steps), u, NULL, right));
  const bool *algebraic = stepper_discretization(steps)->algebraic;
  for (int row = 0; row < u->count; row++)
    right->entries[row] = algebraic[row] ? right->entries[row] : load ? load->entries[row] : 0;
  stepper_next_solves(steps);
  ROTHE_TRY(rothe_solve(system, INFINITY, right, change));
  rothe_add(u, 1, u, 1, change);
  return ROTHE_OK;
}

/* One step is exact unless a field has capacity 0 and J is not the constant Jacobian. */
static bool needs_iteration(const configuration *setup) {
  return setup->host->traits & ROTHE_SINGULAR_MASS &&
         (setup->host->traits & ROTHE_NONLINEAR || setup->weak->options.linear_part);
}

static rothe_status iterate(stepper *steps, rothe_vector *u, const rothe_vector *load,
                            rothe_vector *right, rothe_vector *change) {
  for (int iteration = 0; iteration < MAX_NEWTON_STEPS; iteration++) {
    ROTHE_TRY(newton_step(steps, u, iteration == 0 ? load : NULL, right, change));
    if (!needs_iteration(stepper_setup(steps)) ||
        rothe_error_norm(stepper_system(steps), change, u) < negligible_change)
      return ROTHE_OK;
  }
  return rothe_fail(ROTHE_RETRY,
                    "Newton's method does not converge; `initial` can give it a better guess");
}

rothe_status project_consistent(stepper *steps, rothe_vector *u, const rothe_vector *load) {
  rothe_vector *right = vector_new(u->count), *change = vector_new(u->count);
  const rothe_status status = iterate(steps, u, load, right, change);
  vector_free(right);
  vector_free(change);
  if (status == ROTHE_RETRY)
    return rothe_fail(status,
                      "no values were found that meet the boundary conditions and the "
                      "equations with capacity 0: %s",
                      rothe_last_error());
  return status;
}

rothe_status make_consistent(stepper *steps, rothe_vector *u) {
  discretization_impose(stepper_discretization(steps), stepper_time(steps), u->entries);
  discretization_settle_scalars(stepper_discretization(steps), stepper_time(steps), u->entries);
  return scalar_model_needs_projection(stepper_model(steps)) ? project_consistent(steps, u, NULL)
                                                             : ROTHE_OK;
}
