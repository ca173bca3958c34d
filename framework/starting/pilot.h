/* Cheap steps that look ahead of a run, to find its first mesh and its scales. They overwrite the
   stepper's candidate. */
#ifndef STARTING_PILOT_H
#define STARTING_PILOT_H

#include "stepping/stepper.h"

/* Advances the candidate from the stepper's time over `length`. */
rothe_status pilot_advance(stepper *steps, double length);

/* Gives each field that has been zero so far the scale that it has after about `length`; see
   tolerance_bound. */
void pilot_find_scales(stepper *steps, double length);

#endif
