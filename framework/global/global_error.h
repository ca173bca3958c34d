/* The estimate of one run's global error. Every function but the first accepts null, for a run
   whose error is not estimated. See error_method.h for the operations. */
#ifndef GLOBAL_GLOBAL_ERROR_H
#define GLOBAL_GLOBAL_ERROR_H

#include "global/error_method.h"

typedef struct global_error global_error;

/* The stepper must outlive the result. Free that even if this fails. */
rothe_status global_error_new(const estimate_operations *operations, stepper *leader,
                              global_error **result);
void global_error_free(global_error *self);
rothe_status global_error_serialize(global_error *self, archive *store);

rothe_status global_error_begin(global_error *self, bool rough);
rothe_status global_error_step(global_error *self, const rothe_step *step);
rothe_status global_error_remesh(global_error *self, carried what);

/* Fills in the estimates of `stats` and its doubt, and each part in units of the user's tolerance
   unless `ratios` is null. Without an estimate, those are NaN. */
void global_error_measure(global_error *self, statistics *stats, double ratios[ERROR_PARTS]);

/* The estimate as a function, or null. The caller frees it. */
double *global_error_field(global_error *self, const space *functions);

/* For a run that has an estimate: one for each observable, or null if the method gives none. The
   caller frees them. */
rothe_status global_error_bars(global_error *self, error_bar **bars);

/* Gives the events of the leader's last state their errors, or the state a doubt. */
void global_error_of_events(global_error *self, state *last);

#endif
