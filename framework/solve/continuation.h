/* Finds the steady state that the initial data lead to. */
#ifndef SOLVE_CONTINUATION_H
#define SOLVE_CONTINUATION_H

#include "solve/run.h"

/* Null unless the problem is steady. The stepper must have its factor, and outlive the result. */
continuation *continuation_new(stepper *steps);
void continuation_free(continuation *self);
void continuation_serialize(continuation *self, archive *store);

/* Loosens the tolerance for the way there. */
void continuation_loosen(continuation *self);

/* Takes a run that has been started or resumed to the steady state, and then to the end of the
   problem's nominal time. `moved` is false if it was there already. */
rothe_status continuation_run(run *whole, bool *moved);

#endif
