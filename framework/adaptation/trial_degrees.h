/* A second opinion on the error in space, for diffusion that is far stronger in one direction.

   The elements then lock: they can stay constant along the strong direction only by smearing the
   solution across it. That error lies along whole lines of cells, and costs little energy, so no
   estimator that looks at one cell or one function at a time can see it. Here one linearly implicit
   Euler step is taken from the solution with its own degree and with the next, each with its whole
   matrix, and the two are compared. */
#ifndef ADAPTATION_TRIAL_DEGREES_H
#define ADAPTATION_TRIAL_DEGREES_H

#include "stepping/stepper.h"

typedef struct trial_degrees trial_degrees;

/* Null if the stepper's problem has no need of it. */
trial_degrees *trial_degrees_new(stepper *steps);
void trial_degrees_free(trial_degrees *self);

/* Raises the squared errors of `end`, for each local cell and field, to what the trial shows. `end`
   is reached from the stepper's solution by a step of `length`. */
rothe_status trial_degrees_raise(trial_degrees *self, const rothe_vector *end, double length,
                                 double *squares);

#endif
