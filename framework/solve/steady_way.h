/* What a run remembers on its way to a steady state, and its tolerance there. */
#ifndef SOLVE_STEADY_WAY_H
#define SOLVE_STEADY_WAY_H

#include "stepping/stepper.h"

typedef struct continuation {
  stepper *steps;
  double factor; /* that the run was to have */
  double *peaks; /* of each norm */
  struct {
    double distance, time; /* from the steady state in tolerances, and when that was measured */
    double nearest;
    long nearest_step;
    long unknowns; /* of the first mesh */
    bool arrived;
    double longest; /* of the steps */
    bool tried_shortcut;
  } way;
} continuation;

/* Null unless the problem is steady. The stepper must have its factor, and outlive the result. */
continuation *continuation_new(stepper *steps);
/* These three accept null. */
void continuation_free(continuation *self);
void continuation_serialize(continuation *self, archive *store);
void continuation_loosen(continuation *self);

/* Back to the run's own tolerance; and the most by which that is loosened. */
void continuation_tighten(continuation *self);
double continuation_most_loosening(const continuation *self);

/* Lets the tolerance refer to the present norms, but to at least `floor` times the largest. */
void continuation_rescale(continuation *self, double floor);

#endif
