/* Puts the data at the start of a segment into the stepper's space. At the start of the run they
   are the problem's initial values, and at a breakpoint the solution so far. */
#ifndef STEPPING_INITIAL_H
#define STEPPING_INITIAL_H

#include "stepping/stepper.h"

/* Makes the solution the interpolant of the initial values. */
rothe_status initial_interpolate(stepper *steps);

/* out = the L2 projection of the data, which the solution interpolates or is. The projection meets
   the boundary values. */
rothe_status initial_project(stepper *steps, rothe_vector *out);

/* Turns that solution into the one that the first step starts from: the projection if the data are
   rough, and otherwise the interpolant with the right amounts. */
rothe_status initial_settle(stepper *steps, bool rough);

#endif
