/* Gives scalars and fields the values that events set, and the scalars their initial ones. */
#ifndef STEPPING_ASSIGNMENTS_H
#define STEPPING_ASSIGNMENTS_H

#include "results/meter.h"
#include "stepping/stepper.h"

/* A copy of u from which a meter can read these expressions. */
state *state_to_read(const stepper *steps, const rothe_vector *u, double time,
                     const GPtrArray *expressions);

/* The lists are of `assignment`. */
bool assignments_set_fields(const problem *stated, const GArray *list);
bool assignments_are_rough(const problem *stated, const GArray *list);

/* All values are taken from u as it was. A field is interpolated; with `conserving`, one whose
   value is rough is then projected, so that it has the right amount. */
rothe_status assignments_apply(stepper *steps, meter *gauge, const GArray *list, double time,
                               bool conserving, rothe_vector *u);

/* For a solution that holds the initial fields. */
rothe_status assign_initial_scalars(stepper *steps);

#endif
