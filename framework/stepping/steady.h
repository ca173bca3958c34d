/* Newton's method for F(u) = 0, near a steady state. Its matrix is M / horizon - J, for a horizon
   so long that only rounding would act in it. That keeps the amounts which the equations conserve,
   where J alone is singular. */
#ifndef STEPPING_STEADY_H
#define STEPPING_STEADY_H

#include "stepping/stepper.h"

/* The rates at which a field's or a scalar's unknowns relax by themselves, by the last
   linearisation. Both are 0 if none does. */
typedef struct relaxation {
  double slowest, fastest;
} relaxation;

/* A linear problem has one steady state for its conserved amounts. The way there only shows whether
   that is stable, and needs neither a mesh nor an estimate. */
static inline bool steady_depends_on_way(const stepper *steps) {
  return stepper_model(steps)->traits & ROTHE_NONLINEAR;
}

relaxation steady_relaxation(const stepper *steps);
double steady_horizon(stepper *steps);

/* The correction of the stepper's solution. */
rothe_status steady_correction(stepper *steps, rothe_vector *change);

/* Takes the solution to a small part of the tolerance from the steady state. If the iteration does
   not contract, it gives ROTHE_RETRY and leaves the solution as it was. */
rothe_status steady_settle(stepper *steps);

#endif
