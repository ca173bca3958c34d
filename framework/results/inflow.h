/* What enters through the boundaries on which a field's value is given. The gradient there is an
   order less exact than the solution, and much less at a corner. So it is taken from the residual
   of the rows that the values have replaced (Carey, Chow and Seager 1985), which converges as fast
   as an integral does, and balances the field's amount exactly. */
#ifndef RESULTS_INFLOW_H
#define RESULTS_INFLOW_H

#include "results/state.h"

/* Keeps what it can for the next state of the same model. */
typedef struct inflow_gauge inflow_gauge;

inflow_gauge *inflow_gauge_new(void);
void inflow_gauge_free(inflow_gauge *self);

/* Through the parts of the boundary for which `through` is set and the field's value is given. The
   state must be on the whole mesh, and each rank works by itself. */
rothe_status inflow_gauge_read(inflow_gauge *self, const state *solution, int field,
                               const bool *through, double *value);

#endif
