/* Follows the problem's observables through a run, for their extremes. */
#ifndef SOLVE_WATCH_H
#define SOLVE_WATCH_H

#include "stepping/stepper.h"

typedef struct watch watch;

/* The stepper must outlive the result. */
watch *watch_new(stepper *steps);
void watch_free(watch *self);
void watch_serialize(watch *self, archive *store);

/* The stepper has the first solution of a segment. */
rothe_status watch_begin(watch *self);
/* The stepper has accepted a step. */
rothe_status watch_step(watch *self);

/* One for each observable. The caller frees them. */
extremes *watch_extremes(const watch *self);

#endif
