/* Carries a solution to a new mesh without exciting the fast modes of that mesh. */
#ifndef STEPPING_SETTLE_H
#define STEPPING_SETTLE_H

#include "stepping/stepper.h"

/* On the old mesh, after a step. Appends to `parts` two vectors for the solution, the second being
   its small rest, and two for each vector of the history. The caller frees them, and transfers them
   in place of the history. */
rothe_status settle_take_apart(stepper *steps, const GArray *history, GPtrArray *parts);

/* On the new mesh, with the solution and the parts transferred. Sets solution and history. */
rothe_status settle_put_together(stepper *steps, const GArray *history, const GPtrArray *parts);

#endif
