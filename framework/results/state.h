/* A solution at one time, which outlives its run. */
#ifndef RESULTS_STATE_H
#define RESULTS_STATE_H

#include "fem/model.h"

typedef struct statistics {
  long steps, rejected, linear_iterations, factorizations;
  long meshes;                     /* how many were used */
  long dofs, max_dofs, total_dofs; /* now, at most, and summed over the steps */
  long runs, order;
  double seconds, step;
  double observed_order; /* in space, where the control of the error checked it; otherwise 0 */
  double estimated_error, estimated_time_error, estimated_space_error; /* or NaN */
} statistics;

typedef struct state {
  const model *weak;
  const space *functions;
  double time;
  double *coefficients; /* in the enriched space */
  statistics stats;
  struct state *finer; /* a much more exact one, whose difference estimates the error; or null */
} state;

/* Takes over the coefficients. */
state *state_new(const model *weak, const space *functions, double time, double *coefficients,
                 const statistics *stats);
void state_free(state *solution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(state, state_free)

/* Expressions are the user's, not yet bound. */
rothe_status state_value(const state *solution, const expr *e, const double point[3],
                         double *value);

/* Over the domain, or over the region or boundary called `where`. */
rothe_status state_integral(const state *solution, const expr *e, const char *where, double *value);

/* The value of each of the problem's observables. The state may be on a rank's part of a space. */
rothe_status state_observe(const state *solution, double *values);

/* The L2 distance to a state of the same fields on the same domain, over all fields. */
rothe_status state_distance(const state *solution, const state *other, double *distance);

/* The L2 error of the fields that have an exact solution; NaN if there are none. */
double state_error(const state *solution);

#endif
