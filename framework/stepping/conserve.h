/* Gives a state the stored amounts that it had before a change of mesh, or that its data have. A
   transfer conserves the integral of u, which is not enough where the capacity depends on the
   fields. */
#ifndef STEPPING_CONSERVE_H
#define STEPPING_CONSERVE_H

#include "stepping/stepper.h"

/* The amounts of the solution and of each state in the history. Null if no field has a capacity
   that depends on the fields; otherwise the caller frees them. */
double *stored_amounts(stepper *steps);

/* The stepper has been carried to a new mesh. `amounts` may be null. */
void restore_amounts(stepper *steps, const double *amounts);

/* The solution approximates the initial values. */
void match_initial_amounts(stepper *steps);

#endif
