/* The times that a run must not step over, read off the expressions of its problem. */
#ifndef SOLVE_EVENTS_H
#define SOLVE_EVENTS_H

#include "fem/model.h"

/* Both lists ascend. */
typedef struct events {
  GArray *breakpoints; /* the user's, and where the data jump or have a kink: land and restart */
  GArray *stops;       /* where they peak or change fastest: land, so that no pulse goes unseen */
  bool incomplete;     /* the data switch too often for all times to be found */
} events;

events events_find(const model *weak, bool wants_stops);
void events_clear(events *self);

/* The first of the times that is after `time`, or infinity. */
double events_after(const GArray *times, double time);

#endif
