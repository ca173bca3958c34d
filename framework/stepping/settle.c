/* A transferred solution has the kinks of the old mesh, which on the new one are fast modes about
   as large as the error in space. Where a field follows the derivatives of another, as the velocity
   of a wave or a chemical potential does, it magnifies them by a power of 1 / h. The steps shrink
   to resolve them, the mesh is refined to resolve them, and that makes more.

   So the solution u is written as E(z) + r, where E is a linearly implicit Euler step and r is
   small. With the transfer I, the new solution is E(I z) + I r, with the E of the new mesh. That
   step puts the fast modes where the new mesh has them at rest, as an elliptic projection does, and
   leaves the slow ones alone. Differences of states go through the same map, linearised. */
#include "stepping/settle.h"

/* Of z <- z + r. Each leaves of r the share by which the solution changes in one step. */
enum { SWEEPS = 2 };

/* The last step, or the attempt that has asked for the new mesh if that is longer. */
static double euler_length(const stepper *steps) {
  return MAX(stepper_now(steps)->last_length,
             stepper_tolerance(steps)->attempt[1] - stepper_time(steps));
}

/* out = E(z) for the solution, or its linear part, which keeps the Dirichlet values. */
static rothe_status euler_step(stepper *steps, bool linear, const rothe_vector *z,
                               rothe_vector *out) {
  rothe_system *system = stepper_system(steps);
  const constraints *dirichlet = stepper_discretization(steps)->dirichlet;
  rothe_vector *right = stepper_scratch(steps, 0), *change = stepper_scratch(steps, 1);
  if (linear)
    rothe_apply_jacobian(system, z, right);
  else
    ROTHE_TRY(rothe_residual(system, stepper_time(steps), z, NULL, right));
  for (int k = 0; linear && k < dirichlet->count; k++)
    right->entries[dirichlet->rows[k]] = 0;
  ROTHE_TRY(rothe_solve(system, 1 / euler_length(steps), right, change));
  rothe_add(out, 1, z, 1, change);
  return ROTHE_OK;
}

static rothe_status linearize(stepper *steps) {
  stepper_next_solves(steps);
  return rothe_linearize(stepper_system(steps), stepper_time(steps), stepper_solution(steps), NULL);
}

/* Appends z and r with x = E(z) + r. */
static rothe_status take_apart(stepper *steps, bool linear, const rothe_vector *x,
                               GPtrArray *parts) {
  rothe_vector *z = vector_new(x->count), *rest = vector_new(x->count);
  g_ptr_array_add(parts, z);
  g_ptr_array_add(parts, rest);
  rothe_copy(z, x);
  for (int sweep = 0; sweep < SWEEPS; sweep++) {
    rothe_add(z, 1, z, 1, rest);
    ROTHE_TRY(euler_step(steps, linear, z, rest));
    rothe_add(rest, 1, x, -1, rest);
  }
  return ROTHE_OK;
}

rothe_status settle_take_apart(stepper *steps, const GArray *history, GPtrArray *parts) {
  const rothe_vector *solution = stepper_solution(steps);
  rothe_vector *difference = stepper_candidate(steps);
  ROTHE_TRY(linearize(steps));
  ROTHE_TRY(take_apart(steps, false, solution, parts));
  for (guint k = 0; k < history->len; k++) {
    const host_vector *held = &g_array_index(history, host_vector, k);
    rothe_add(difference, 1, held->vector, -(held->kind == ROTHE_STATE), solution);
    ROTHE_TRY(take_apart(steps, true, difference, parts));
  }
  return ROTHE_OK;
}

static rothe_status put_together(stepper *steps, const GPtrArray *parts, guint pair,
                                 rothe_vector *out) {
  ROTHE_TRY(euler_step(steps, pair > 0, parts->pdata[2 * pair], out));
  rothe_add(out, 1, out, 1, parts->pdata[2 * pair + 1]);
  return ROTHE_OK;
}

rothe_status settle_put_together(stepper *steps, const GArray *history, const GPtrArray *parts) {
  rothe_vector *solution = stepper_solution(steps);
  ROTHE_TRY(linearize(steps));
  ROTHE_TRY(put_together(steps, parts, 0, solution));
  for (guint k = 0; k < history->len; k++) {
    const host_vector *held = &g_array_index(history, host_vector, k);
    ROTHE_TRY(put_together(steps, parts, k + 1, held->vector));
    rothe_add(held->vector, 1, held->vector, held->kind == ROTHE_STATE, solution);
  }
  return ROTHE_OK;
}
