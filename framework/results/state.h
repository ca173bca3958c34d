/* A solution at one time, which outlives its run. */
#ifndef RESULTS_STATE_H
#define RESULTS_STATE_H

#include "fem/model.h"
#include "results/extremes.h"

typedef struct statistics {
  long steps, rejected, linear_iterations, factorizations;
  long meshes;                     /* how many were used */
  long dofs, max_dofs, total_dofs; /* now, at most, and summed over the steps */
  long runs, order;
  double seconds, step;
  double observed_order; /* in space, where the control of the error checked it; otherwise 0 */
  double estimated_error, estimated_time_error, estimated_space_error; /* or NaN */
  double imbalance;  /* see global/balance.h; NaN before the end of the run */
  const char *doubt; /* null, or why the error bars cannot be trusted; interned */
} statistics;

/* An event that has happened. */
typedef struct occurrence {
  double time, error; /* the bar is NaN without an estimate */
  int event;          /* among the problem's */
} occurrence;

typedef struct state {
  const model *weak;
  const space *functions;
  double time;
  double data_time;     /* the same, but on the run's side of a jump in the data */
  double *coefficients; /* in the enriched space */
  statistics stats;
  /* For each observable, or null. */
  double *bars;
  extremes *reached;
  GArray *events; /* of occurrence, or null */
} state;

/* With no counts, and NaN for the estimates. */
statistics statistics_unknown(void);

/* Takes over the coefficients. */
state *state_new(const model *weak, const space *functions, double time, double *coefficients,
                 const statistics *stats);
void state_free(state *solution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(state, state_free)

/* The L2 distance to a state of the same fields on the same domain, over all fields. */
rothe_status state_distance(const state *solution, const state *other, double *distance);

#endif
