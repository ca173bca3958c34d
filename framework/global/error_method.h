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
  const char *doubt; /* null, or why it is kept although it is not good enough; interned */
} run_plan;

/* Of one probe, integral or value. */
typedef struct error_bar {
  double value, parts[ERROR_PARTS];
} error_bar;

/* Each part is itself uncertain, so their cancelling is only trusted down to half of their sizes.
 */
static inline double total_of_parts(double sum, double in_time, double in_space) {
  return MAX(sum, (in_time + in_space) / 2);
}

/* A run that came to its end. */
typedef struct run_outcome {
  state *solution;
  method chosen;
  bool fixed[ERROR_PARTS]; /* the user gave the steps, or the mesh */
  double
      norms[ERROR_PARTS]; /* the estimate in L2, in units of the tolerance; NaN if there is none */
  double
      ratios[ERROR_PARTS]; /* the same for the worst of what is to be controlled: that, or a goal */

  bool unsure; /* the estimate has a doubt of its own */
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

  /* The L2 norm of each part of the error in each field. It may set `doubt` to an interned
     sentence, and must if it returns false, which says that there is no estimate. */
  bool (*norms)(void *self, double *const parts[ERROR_PARTS], const char **doubt);
  /* The true less the computed solution, in an enriched space on the leader's mesh, or false. */
  bool (*field)(void *self, const space *functions, double *out);
  /* Optional. One for each observable, if there is an estimate. */
  rothe_status (*bars)(void *self, error_bar *bars);
  /* Optional. Gives each `occurrence` of the leader the error of its time. */
  void (*event_bars)(void *self, GArray *events, const char **doubt);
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
