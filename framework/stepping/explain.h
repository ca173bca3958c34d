/* Finds the place and the cause of trouble in the user's own terms. */
#ifndef STEPPING_EXPLAIN_H
#define STEPPING_EXPLAIN_H

#include "stepping/stepper.h"

/* Fails with "at t the run `what`", the cause, and the coefficient that is not finite at `time` or
   else the place where the solution is largest. `cause` may be the last error. */
rothe_status explain_failure(const stepper *steps, double time, const char *what,
                             const char *cause);

/* A form's integral for each field over each cell of the whole mesh, with the stepper's solution.
   The caller frees it. */
double *integrals_by_cell(const stepper *steps, form *integral, double time);

/* "x = 1, y = 2" for the centre of a cell. The caller frees it. */
char *describe_cell(const stepper *steps, int cell);

#endif
