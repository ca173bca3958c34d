/* Reads numbers off states: values at points, and expressions without a position. A meter keeps
   what it has compiled, so it serves the states of one run, or just one. Expressions are the
   user's, not yet bound. */
#ifndef RESULTS_METER_H
#define RESULTS_METER_H

#include "results/state.h"

typedef struct meter meter;

typedef enum meter_rule {
  GENEROUS_RULE, /* for integrands that are far from polynomials */
  HISTORY_RULE,  /* the same, for many states on one mesh; see expands_squares */
  PLAIN_RULE     /* that of the equations, for a meter that reads after every step */
} meter_rule;

meter *meter_new(meter_rule rule);
void meter_free(meter *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(meter, meter_free)

/* For e without a position. Unless meter_needs_whole, the state may be on a rank's part of a space.
   A point value is NaN while a domain that moves is elsewhere. */
rothe_status meter_read(meter *self, const state *solution, const expr *e, double *value);

/* The same for several, whose common parts are read once. */
rothe_status meter_read_all(meter *self, const state *solution, const GPtrArray *expressions,
                            double *values);

/* Replaces the functionals in any e by their values. */
rothe_status meter_resolve(meter *self, const state *solution, const expr *e, const expr **plain);

/* The same for each of the problem's observables. */
rothe_status meter_observe(meter *self, const state *solution, double *values);
bool meter_needs_whole(const problem *stated);

/* With a meter of their own. The first refuses a point outside the mesh. */
rothe_status state_value(const state *solution, const expr *e, const double point[3],
                         double *value);
rothe_status state_observe(const state *solution, double *values);
rothe_status state_read(const state *solution, const expr *e, double *value);

/* The L2 error of the fields that have an exact solution; NaN if there are none. */
double state_error(const state *solution);

#endif
