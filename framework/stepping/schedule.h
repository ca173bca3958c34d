/* The times that a run must not step over, read off the expressions of its problem. */
#ifndef STEPPING_SCHEDULE_H
#define STEPPING_SCHEDULE_H

#include "fem/model.h"

/* Both lists ascend. */
typedef struct schedule {
  GArray *breakpoints; /* the user's, and where the data jump or have a kink: land and restart */
  GArray *stops;       /* where they peak or change fastest: land, so that no pulse goes unseen */
  bool incomplete;     /* the data switch too often for all times to be found */
} schedule;

schedule schedule_find(const model *weak, bool wants_stops);
void schedule_clear(schedule *self);

/* The first of the times that is after `time`, or infinity. */
double first_time_after(const GArray *times, double time);

#endif
