/* Finds the steady state that the initial data lead to. */
#ifndef SOLVE_CONTINUATION_H
#define SOLVE_CONTINUATION_H

#include "solve/run.h"

/* Takes a run that has been started or resumed to the steady state, which it reports at the end of
   the problem's nominal time. */
rothe_status run_to_steady_state(run *whole);

#endif
