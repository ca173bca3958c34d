/* Chooses the length of each step: from the controller's proposals, or as the user gave it. */
#ifndef STEPPING_STEP_CONTROL_H
#define STEPPING_STEP_CONTROL_H

#include "stepping/stepper.h"

typedef struct step_control step_control;

/* The user's length of the step from `time`. */
typedef rothe_status step_rule(void *data, double time, double *length);

/* `rule` may be null. The stepper must outlive the result. */
step_control *step_control_new(stepper *steps, step_rule *rule, void *data);
void step_control_free(step_control *self);
void step_control_serialize(step_control *self, archive *store);

/* Whether the user has given the steps, so that their errors are not looked at. */
bool step_control_is_fixed(const step_control *self);

/* The stepper has begun a segment, and knows the end of its initial layer. */
void step_control_restart(step_control *self);

/* The next attempt is no longer than this. */
void step_control_limit(step_control *self, double longest);

/* Sets `length` and `fixed` of the next attempt, and says whether it lands on `stop`. */
rothe_status step_control_choose(step_control *self, double stop, rothe_step *step, bool *lands);

/* Rejects an attempt. `failure` is its cause, or null if it only had too large an error. Fails if
   the step cannot be shortened. */
rothe_status step_control_reject(step_control *self, const rothe_step *step, const char *failure);

/* The stepper has accepted this step. */
void step_control_accept(step_control *self, const rothe_step *step);

/* After that: tells of a run that makes little headway. Fails if it makes next to none, or if the
   next step would be too short to move the time, unless this one has `landed` on a stop. */
rothe_status step_control_check_progress(step_control *self, const rothe_step *step, bool landed);

#endif
