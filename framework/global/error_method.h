/* A way to estimate the global error of a run, and to bring it below the tolerance by running
   again. docs/error.md gives the reasons for each. Nothing outside this folder knows which is in
   use. */
#ifndef GLOBAL_ERROR_METHOD_H
#define GLOBAL_ERROR_METHOD_H

#include "stepping/carry.h"

typedef enum error_part { TOTAL_ERROR, TIME_ERROR, SPACE_ERROR, ERROR_PARTS } error_part;

/* What the next run of a solve is to do. */
typedef struct run_plan {
  int number;                       /* counts from 1 */
  double time_factor, space_factor; /* on the user's tolerance */
  bool kept;                        /* this run is known to be good enough */
  double observed_order;            /* in space, if the control has checked it; otherwise 0 */
} run_plan;

/* A run that came to its end. */
typedef struct run_outcome {
  state *solution;
  method chosen;
  bool fixed[ERROR_PARTS];    /* the user gave the steps, or the mesh */
  double ratios[ERROR_PARTS]; /* the estimate in units of the tolerance */
} run_outcome;

/* The estimate, for one run. `leader` is that run's stepper. */
typedef struct estimate_operations {
  /* Free the result even if this fails. */
  rothe_status (*open)(stepper *leader, void **self);
  void (*free)(void *self);
  /* Writes its state to an archive, or reads it back after the leader has. */
  rothe_status (*serialize)(void *self, archive *store);

  /* The leader has its first solution, or has restarted at a breakpoint. */
  rothe_status (*begin)(void *self, bool rough);
  /* The leader has accepted this step. */
  rothe_status (*step)(void *self, const rothe_step *step);
  /* Optional. The leader has carried its solution to a new mesh. */
  rothe_status (*remesh)(void *self, carried what);

  /* The L2 norm of a part of the error in each field. */
  void (*norms)(void *self, error_part part, double *norms);
  /* The true less the computed solution, in an enriched space on the leader's mesh. */
  void (*field)(void *self, const space *functions, double *out);
  /* Optional. A state at the leader's time that is much more exact. */
  state *(*finer)(void *self);
} estimate_operations;

/* The control, for one solve. Its memory is zero at first. */
typedef struct control_operations {
  size_t memory_size;
  double first_factor; /* on the tolerance of the first run */
  void (*serialize)(void *memory, archive *store);
  /* Looks at the run that `plan` describes. Sets plan->kept, or else changes the plan to that of
     the next run, or fails if there is no hope. `earlier` is set if an earlier run is the one to
     keep. */
  rothe_status (*judge)(void *memory, const run_outcome *last, run_plan *plan, bool *earlier);
  /* Optional. The mesh of the next run, or null for the problem's. A control that has this chooses
     the meshes itself, so they do not change during a run. */
  rothe_status (*mesh)(const void *memory, const problem *stated, const mesh **grid);
} control_operations;

typedef struct error_method {
  const estimate_operations *estimate;
  const control_operations *control;
  bool always; /* it is chosen by a plugin that has no other use, so control = "local" is no option
                */
} error_method;

/* More exact runs that follow the user's, and tolerances that are scaled in proportion. */
extern const estimate_operations followers_estimate;
extern const control_operations proportional_control;

/* An estimator that transports the error on a uniform interval (Debrabant and Lang 2007). */
extern const estimate_operations transported_estimate;
extern const control_operations uniform_control;

#endif
