/* Watches the conditions of a problem's events along the steps of one stepper, finds the times at
   which they turn true, and carries them out. Each function but the first accepts null, for a
   problem without events. */
#ifndef STEPPING_EVENTS_H
#define STEPPING_EVENTS_H

#include "stepping/stepper.h"

/* The stepper must outlive the result. */
event_watch *event_watch_new(stepper *steps);
void event_watch_free(event_watch *self);
void event_watch_serialize(event_watch *self, archive *store);

/* After a good attempt: attempts again until the step ends just after the first event in it, or at
   the closest approach to one, so that none is stepped over. The step stays if there is neither. */
rothe_status events_locate(event_watch *self, rothe_step *step);

/* Whether the step that was located last ends at an event. */
bool events_are_due(const event_watch *self);

typedef struct event_outcome {
  bool changed; /* something was set, so the integrator must start anew */
  bool rough;   /* a field was set to data that jump */
} event_outcome;

/* What the fields would be after the events at the end of that step, for adapting the mesh to them.
   Only fields count as a change here; without one, `out` is untouched. */
rothe_status events_preview(event_watch *self, const rothe_step *step, rothe_vector *out,
                            event_outcome *outcome);

/* After the step is accepted: carries out the events whose conditions have turned true, and those
   that they bring about. Fails if events chatter. */
rothe_status events_happen(event_watch *self, event_outcome *outcome);

/* Takes over what has happened in another run, whose solution the stepper has been given. */
void events_adopt(event_watch *self, const event_watch *other);

/* Whether an event has ended the run. */
bool events_stopped(const event_watch *self);

/* The length that the last located step was to have. */
double events_planned_length(const event_watch *self);

/* A bound on the first step after an event, so that one which recurs ever sooner is not missed. */
double events_longest_first_step(const event_watch *self);

int events_count(const event_watch *self);
/* Null beyond the last. */
const occurrence *events_at(const event_watch *self, int k);

/* Of `occurrence`, in the order of time; a copy that the caller frees, or null. */
GArray *events_so_far(const event_watch *self);

#endif
