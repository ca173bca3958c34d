/* Cheap steps that look ahead of a run, to find its first mesh and its scales. */
#include "solve/run.h"
#include <math.h>

enum { PILOT_STEPS = 6, MAX_CAREFUL_STEPS = 2000 };

/* What one careful step may change, as a share of the field's largest coefficient. */
static const double largest_change = 0.15;

/* The linearly implicit Euler step from u, into work[1]. */
static rothe_status euler_change(run *self, const rothe_vector *u, double end, double step) {
  ROTHE_TRY(rothe_residual(self->system, end, u, NULL, self->work[0]));
  return rothe_solve(self->system, 1 / step, self->work[0], self->work[1]);
}

rothe_status run_pilot(run *self, rothe_vector *u, double length) {
  const double step = length / PILOT_STEPS;
  shifted_next_attempt(self->core.solver);
  ROTHE_TRY(rothe_linearize(self->system, self->time, u, NULL));
  for (int k = 1; k <= PILOT_STEPS; k++) {
    ROTHE_TRY(euler_change(self, u, self->time + k * step, step));
    rothe_add(u, 1, u, 1, self->work[1]);
  }
  return ROTHE_OK;
}

/* Fields that are still zero, or that have capacity 0, may change at will. */
static double relative_change(const run *self, const rothe_vector *u, const rothe_vector *change) {
  const int fields = self->weak->fields;
  double most = 0;
  for (int f = 0; f < fields; f++) {
    double size = 0, moved = 0;
    for (int at = f; at < run_subdomain(self)->share.own_dofs * fields; at += fields) {
      size = MAX(size, fabs(u->entries[at]));
      moved = MAX(moved, self->core.discrete->algebraic[at] ? 0 : fabs(change->entries[at]));
    }
    team_maximum(1, &size);
    if (size > 0 && equation_is_quasilinear(&self->weak->equations[f]))
      most = MAX(most, moved / size);
  }
  most = all_finite(change->entries, change->count) ? most : INFINITY;
  team_maximum(1, &most);
  return most;
}

rothe_status run_careful_pilot(run *self, rothe_vector *u, double length) {
  double done = 0, step = length / PILOT_STEPS;
  for (int k = 0; k < MAX_CAREFUL_STEPS && done < length * (1 - 1e-9); k++) {
    step = MIN(step, MIN(length / PILOT_STEPS, length - done));
    shifted_next_attempt(self->core.solver);
    ROTHE_TRY(rothe_linearize(self->system, self->time + done, u, NULL));
    const rothe_status status = euler_change(self, u, self->time + done + step, step);
    if (status != ROTHE_OK && status != ROTHE_RETRY)
      return status;
    const double change = status == ROTHE_OK ? relative_change(self, u, self->work[1]) : INFINITY;
    if (change <= largest_change) {
      rothe_add(u, 1, u, 1, self->work[1]);
      done += step;
    }
    step *= CLAMP(0.7 * largest_change / change, 0.1, 2);
  }
  return ROTHE_OK; /* if it has not arrived, an earlier time asks for a finer mesh */
}
