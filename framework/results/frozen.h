/* Makes data for another problem out of a state. */
#ifndef RESULTS_FROZEN_H
#define RESULTS_FROZEN_H

#include "results/state.h"

/* The user's expression e in that state, as an expression of position alone. */
rothe_status state_frozen(const state *solution, const expr *e, const expr **frozen);

#endif
