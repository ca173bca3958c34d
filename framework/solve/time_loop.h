/* The time loop. */
#ifndef SOLVE_TIME_LOOP_H
#define SOLVE_TIME_LOOP_H

#include "solve/run.h"

/* Takes a run that has started or resumed to its end, or to where on_step stops it. */
rothe_status run_to_end(run *self);

/* Between two attempts: saves the run if that is due, and fails if the user has interrupted it. */
rothe_status run_pause(run *self);

/* Reports the solution as the last one, with no step before it. */
rothe_status run_report_end(run *self);

#endif
