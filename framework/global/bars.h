/* The error bars of probes, integrals and values. */
#ifndef GLOBAL_BARS_H
#define GLOBAL_BARS_H

#include "global/convergence.h"
#include "global/error_method.h"

/* Fills in one for each observable. `rates` has one for each field. */
rothe_status find_bars(levels runs, const field_rate *rates, error_bar *bars);

/* For what may depend on any field. */
field_rate slowest_of_all(const model *weak, const field_rate *rates);

/* Fills in the errors of the events of u, as far as w and z have the same. False if they differ. */
bool find_event_bars(levels runs, const field_rate *rates, GArray *events);

/* Whether the equations can make a kink that moves through the cells. */
bool has_moving_kinks(const model *weak);

#endif
