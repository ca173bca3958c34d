/* The error bars of probes, integrals and values. */
#ifndef GLOBAL_BARS_H
#define GLOBAL_BARS_H

#include "global/convergence.h"
#include "global/error_method.h"

/* Fills in one for each observable. `rates` has one for each field. */
rothe_status find_bars(levels runs, const field_rate *rates, error_bar *bars);

#endif
