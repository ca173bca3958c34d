#include "stepping/steady.h"

#include "ranks/team.h"
#include <float.h>
#include <math.h>

enum { MAX_ITERATIONS = 30 };

/* Parts of the tolerance: at which the iteration ends, and by which rounding may move a conserved
   amount over the horizon. */
static const double converged = 1e-3, drift_share = 1e-4;

/* The horizon is at least so many times the time that has passed, and at most the second. */
static const double least_horizons = 10, longest_horizon = 1e100;

/* At a double root the corrections only halve. */
static const double least_contraction = 0.8;

static void include_rate(relaxation *rates, double rate) {
  if (!(rate > 0 && isfinite(rate)))
    return;
  rates->slowest = rates->slowest > 0 ? MIN(rates->slowest, rate) : rate;
  rates->fastest = MAX(rates->fastest, rate);
}

relaxation steady_relaxation(const stepper *steps) {
  const discretization *discrete = stepper_discretization(steps);
  const int fields = discrete->weak->fields, scalars = discrete->weak->scalars;
  const int own = discrete->own_part->share.own_dofs * fields;
  relaxation rates = {0};
  for (int f = 0; f < fields; f++) {
    double sums[2] = {0};
    for (int row = f; row < own; row += fields) {
      const size_t diagonal = pattern_diagonal(discrete->shape, row);
      sums[0] += discrete->algebraic[row] ? 0 : fabs(discrete->jacobian[diagonal]);
      sums[1] += fabs(discrete->mass[diagonal]);
    }
    team_sum(2, sums);
    include_rate(&rates, sums[0] / sums[1]);
  }
  for (int at = 0; at < scalars * scalars; at += scalars + 1)
    include_rate(&rates, fabs(border_corner(discrete->edge, JACOBIAN_MATRIX)[at] /
                              border_corner(discrete->edge, MASS_MATRIX)[at]));
  return rates;
}

double steady_horizon(stepper *steps) {
  const double allowed = drift_share * rothe_relative_tolerance(stepper_system(steps));
  const double unseen = allowed / (DBL_EPSILON * steady_relaxation(steps).fastest);
  return MIN(MAX(unseen, least_horizons * stepper_time(steps)), longest_horizon);
}

rothe_status steady_correction(stepper *steps, rothe_vector *change) {
  rothe_system *system = stepper_system(steps);
  const rothe_vector *u = stepper_solution(steps);
  rothe_vector *residual = stepper_scratch(steps, 0);
  ROTHE_TRY(rothe_linearize(system, stepper_time(steps), u, NULL));
  ROTHE_TRY(rothe_residual(system, stepper_time(steps), u, NULL, residual));
  stepper_next_solves(steps);
  return rothe_solve(system, 1 / steady_horizon(steps), residual, change);
}

/* Corrections within the tolerance that no longer shrink are put down to rounding. */
static rothe_status iterate(stepper *steps) {
  rothe_vector *u = stepper_solution(steps), *change = stepper_scratch(steps, 1);
  double previous = INFINITY;
  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    ROTHE_TRY(steady_correction(steps, change));
    const double size = rothe_error_norm(stepper_system(steps), change, u);
    const bool contracts = size < least_contraction * previous;
    if (!contracts && !(size <= 1))
      break;
    rothe_add(u, 1, u, 1, change);
    if (size <= converged || !contracts)
      return ROTHE_OK;
    previous = size;
  }
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge to a steady state");
}

rothe_status steady_settle(stepper *steps) {
  rothe_vector *u = stepper_solution(steps), *former = stepper_candidate(steps);
  rothe_copy(former, u);
  const rothe_status status = iterate(steps);
  if (status != ROTHE_OK)
    rothe_copy(u, former);
  discretization_note_scalars(stepper_discretization(steps), u->entries);
  return status;
}
