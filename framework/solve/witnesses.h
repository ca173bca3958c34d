/* What can tell, with no second run, that a result is not to be trusted. */
#ifndef SOLVE_WITNESSES_H
#define SOLVE_WITNESSES_H

#include "stepping/stepper.h"

typedef struct witnesses witnesses;

/* The stepper must outlive the result. */
witnesses *witnesses_new(stepper *steps);
void witnesses_free(witnesses *self);
void witnesses_serialize(witnesses *self, archive *store);

/* As in global/balance.h. */
void witnesses_begin(witnesses *self);
void witnesses_step(witnesses *self, bool special);
void witnesses_remesh(witnesses *self);

/* After on_step, which may have changed what a function of rothe.call gives. */
void witnesses_check_calls(witnesses *self);

/* At the end of the run: completes the statistics. `complaint` becomes null, or an interned
   sentence that the user must see even if the error is not estimated. */
void witnesses_testify(witnesses *self, statistics *stats, const char **complaint);

/* After that: adds to the error bars what the mesh's shape may differ from the one that it stands
 * for. */
rothe_status witnesses_widen_bars(const witnesses *self, state *solution);

#endif
