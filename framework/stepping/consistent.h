/* Consistent values for Dirichlet unknowns and for fields with capacity 0, at the stepper's time.
 */
#ifndef STEPPING_CONSISTENT_H
#define STEPPING_CONSISTENT_H

#include "stepping/stepper.h"

/* Makes u meet the algebraic equations, and leaves its other unknowns alone. */
rothe_status make_consistent(stepper *steps, rothe_vector *u);

/* The same by an L2 projection: the other unknowns move too, so that M u changes by `load`, or not
   at all if that is null. */
rothe_status project_consistent(stepper *steps, rothe_vector *u, const rothe_vector *load);

#endif
