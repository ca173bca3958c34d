/* A boundary without a condition lets nothing through, not even what a `flux` carries there. That
   is seldom meant at an outlet, so the user is told when a field piles up at one. */
#ifndef STEPPING_WALLS_H
#define STEPPING_WALLS_H

#include "stepping/stepper.h"

typedef struct wall_watch wall_watch;

/* Null if no flux can meet such a wall. */
wall_watch *wall_watch_new(const stepper *steps);
void wall_watch_free(wall_watch *self);

/* After each accepted step; it looks at few of them. Does nothing for null. */
void wall_watch_step(wall_watch *self);

#endif
