/* How a control of the global error gives up. */
#ifndef GLOBAL_VERDICT_H
#define GLOBAL_VERDICT_H

#include "global/error_method.h"

/* Fails with the figures of the last run, "and" the reason. */
rothe_status give_up(const run_outcome *last, const char *reason);

/* The same, because a part of the error that the user has fixed is too large. */
rothe_status give_up_on_fixed(const run_outcome *last, error_part part);

#endif
