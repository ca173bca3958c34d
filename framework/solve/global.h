/* The estimate of a run's global error. There are two ways to get it, behind one set of operations;
   docs/error.md gives the reasons. */
#ifndef SOLVE_GLOBAL_H
#define SOLVE_GLOBAL_H

#include "solve/run.h"

typedef enum error_part { TOTAL_ERROR, TIME_ERROR, SPACE_ERROR, ERROR_PARTS } error_part;

struct global_operations {
  /* The run has its first solution, or has restarted at a breakpoint. */
  rothe_status (*begin)(void *self, run *leader, bool rough);
  /* The run has accepted this step. Its solution is the end, and `next` the start. */
  rothe_status (*step)(void *self, run *leader, const rothe_step *step);
  /* Optional. The run has carried its solution to a new mesh. */
  rothe_status (*remesh)(void *self, run *leader);
  /* The L2 norm of a part of the error in each field. */
  void (*norms)(void *self, run *leader, error_part part, double *norms);
  /* The estimate of the true less the computed solution, in an enriched space on the run's mesh. */
  void (*field)(void *self, run *leader, const space *functions, double *out);
  /* Writes its state to an archive, or reads it back after the run has. */
  rothe_status (*serialize)(void *self, run *leader, archive *store);
  void (*free)(void *self);
  /* Optional. A run at the same time that is much more exact. */
  run *(*finest)(void *self);
};

/* followers.c: by more accurate runs that follow this one. */
rothe_status followers_new(run *leader, global_estimate *result);

/* transport.c: by the estimator. */
rothe_status transport_new(run *leader, global_estimate *result);

/* Fills in the estimates of the run's statistics, and returns each part in units of the user's
   tolerance unless `ratios` is null. */
void global_measure(run *self, double ratios[ERROR_PARTS]);

#endif
