#include "starting/pilot.h"

#include "ranks/team.h"
#include "stepping/damping.h"
#include <math.h>

enum {
  PILOT_STEPS = 6,          /* of implicit Euler; they smooth a jump well enough for any degree */
  MAX_CAREFUL_STEPS = 2000, /* about what a front takes to cross as many hundred cells */
  MAX_SHORTENINGS = 20      /* tenfold each, which reaches any time that rounding allows */
};

/* What one careful step may change, as a share of the field's largest coefficient. A diffusion like
   u^m then stays within a factor of two for m up to 5. */
static const double largest_change = 0.15;
/* The next careful step aims at this part of that, within these ratios to the last. */
static const double safety = 0.7, least_ratio = 0.1, most_ratio = 2;

/* A field that grows like t^k gains (6/5)^k in the last step. A gain above this is a blow-up. */
static const double explosive_gain = 4;

/* The linearly implicit Euler step from u. */
static rothe_status euler_change(stepper *steps, const rothe_vector *u, double end, double step,
                                 rothe_vector *change) {
  rothe_vector *residual = stepper_scratch(steps, 0);
  ROTHE_TRY(rothe_residual(stepper_system(steps), end, u, NULL, residual));
  return rothe_solve(stepper_system(steps), 1 / step, residual, change);
}

/* All steps share one J. `change` is left as that of the last. */
static rothe_status plain_pilot(stepper *steps, double length, rothe_vector *change) {
  rothe_vector *u = stepper_candidate(steps);
  const double time = stepper_time(steps), step = length / PILOT_STEPS;
  stepper_next_solves(steps);
  ROTHE_TRY(rothe_linearize(stepper_system(steps), time, u, NULL));
  for (int k = 1; k <= PILOT_STEPS; k++) {
    ROTHE_TRY(euler_change(steps, u, time + k * step, step, change));
    rothe_add(u, 1, u, 1, change);
  }
  return ROTHE_OK;
}

/* Fields that are still zero, or that have capacity 0, may change at will. */
static double relative_change(const stepper *steps, const rothe_vector *u,
                              const rothe_vector *change) {
  const model *weak = stepper_model(steps);
  const bool *algebraic = stepper_discretization(steps)->algebraic;
  const int own = stepper_subdomain(steps)->share.own_dofs * weak->fields;
  double most = 0;
  for (int f = 0; f < weak->fields; f++) {
    double size = 0, moved = 0;
    for (int at = f; at < own; at += weak->fields) {
      size = MAX(size, fabs(u->entries[at]));
      moved = MAX(moved, algebraic[at] ? 0 : fabs(change->entries[at]));
    }
    team_maximum(1, &size);
    if (size > 0 && equation_is_quasilinear(&weak->equations[f]))
      most = MAX(most, moved / size);
  }
  most = all_finite(change->entries, change->count) ? most : INFINITY;
  team_maximum(1, &most);
  return most;
}

/* Renews J and limits the change in each step, as a diffusion that depends on u needs. */
static rothe_status careful_pilot(stepper *steps, double length, rothe_vector *change) {
  const double time = stepper_time(steps), arrived = length * (1 - 1e-9); /* but for rounding */
  rothe_vector *u = stepper_candidate(steps);
  double done = 0, step = length / PILOT_STEPS;
  for (int k = 0; k < MAX_CAREFUL_STEPS && done < arrived; k++) {
    step = MIN(step, MIN(length / PILOT_STEPS, length - done));
    stepper_next_solves(steps);
    ROTHE_TRY(rothe_linearize(stepper_system(steps), time + done, u, NULL));
    const rothe_status status = euler_change(steps, u, time + done + step, step, change);
    if (status != ROTHE_OK && status != ROTHE_RETRY)
      return status;
    const double size = status == ROTHE_OK ? relative_change(steps, u, change) : INFINITY;
    if (size <= largest_change) {
      rothe_add(u, 1, u, 1, change);
      done += step;
    }
    step *= CLAMP(safety * largest_change / size, least_ratio, most_ratio);
  }
  return ROTHE_OK; /* if it has not arrived, an earlier time asks for a finer mesh */
}

rothe_status pilot_advance(stepper *steps, double length) {
  rothe_vector *change = stepper_scratch(steps, 1);
  return has_varying_principal_part(stepper_model(steps)) ? careful_pilot(steps, length, change)
                                                          : plain_pilot(steps, length, change);
}

/* The norms of the fields after a pilot, or false if it has blown up, as it does when a fast
   reaction is missing from the first J. Then the last step makes nearly all of some field. */
static bool pilot_norms(stepper *steps, double length, double *norms) {
  const int fields = stepper_tolerance(steps)->fields;
  rothe_vector *end = stepper_candidate(steps), *last_start = stepper_scratch(steps, 1);
  g_autofree double *before = g_new(double, fields);
  rothe_copy(end, stepper_solution(steps));
  if (plain_pilot(steps, length, last_start) != ROTHE_OK)
    return false;
  rothe_add(last_start, 1, end, -1, last_start);
  discretization_norms(stepper_discretization(steps), last_start->entries, ROTHE_SOLUTION, before);
  discretization_norms(stepper_discretization(steps), end->entries, ROTHE_SOLUTION, norms);
  for (int f = 0; f < fields; f++) {
    const bool was_there = before[f] > 0 || stepper_tolerance(steps)->scales[f] > 0;
    if (!isfinite(norms[f]) || (was_there && norms[f] > explosive_gain * before[f]))
      return false;
  }
  return true;
}

void pilot_find_scales(stepper *steps, double length) {
  if (!tolerance_lacks_scale(stepper_tolerance(steps)))
    return;
  g_autofree double *norms = g_new(double, stepper_tolerance(steps)->fields);
  for (int round = 0; round <= MAX_SHORTENINGS; round++, length /= 10)
    if (pilot_norms(steps, length, norms)) {
      tolerance_note_pilot(stepper_tolerance(steps), norms);
      return;
    }
}
