/* Watches the pace of a run, and says why it is slow and what to try. */
#ifndef STEPPING_HEADWAY_H
#define STEPPING_HEADWAY_H

#include "stepping/stepper.h"

typedef struct headway headway;

/* The stepper must outlive the result. */
headway *headway_new(stepper *steps);
void headway_free(headway *self);

/* An attempt has failed for this cause. */
void headway_note_failure(headway *self, const char *cause);

/* The stepper has accepted this step. Fails if the run would take more than max_steps. */
rothe_status headway_check(headway *self, const rothe_step *step);

/* What to try with this problem if its steps or cells get too small. */
const char *headway_advice(const model *weak);

#endif
