/* One run from the start time to the end: the parts that it is made of, each of which keeps its own
   state, and the order in which they are opened, started and saved. */
#ifndef SOLVE_RUN_H
#define SOLVE_RUN_H

#include "adaptation/adaptation.h"
#include "global/control.h"
#include "recording/recorder.h"
#include "solve/hooks.h"
#include "solve/watch.h"
#include "solve/witnesses.h"
#include "stepping/schedule.h"
#include "stepping/signs.h"
#include "stepping/step_control.h"
#include "stepping/walls.h"

typedef struct continuation continuation;

typedef struct run {
  const solve_hooks *hooks;
  global_control *control; /* the solve's, which has planned this run */
  int defaults;            /* their revision, for checkpoints */
  configuration setup;
  schedule times;
  stepper *steps;
  step_control *lengths;
  sign_check *signs;
  wall_watch *walls;
  watch *observed;
  witnesses *checks;
  continuation *steadying; /* null unless the problem is steady */
  adaptation *meshes;      /* null without an estimator of the local error */
  global_error *error;     /* null if the global error is not estimated */
  recorder *files;         /* null without output */
  checkpointer *saving;    /* likewise */
} run;

/* Opens the plugins and builds the parts. The run must stay where it is, and be cleared even if
   this fails. */
rothe_status run_open(run *self, const problem *stated, settings *values, const solve_hooks *hooks,
                      global_control *control);
void run_clear(run *self);

/* Claims the folder, and finds the first mesh and solution. */
rothe_status run_start(run *self);
/* Puts the run into the saved state, or starts it if the checkpoint is from before its first step.
 */
rothe_status run_resume(run *self, archive *store);
/* Starts anew at a breakpoint, or after an event. `rough` says that the data are known to be. */
rothe_status run_restart(run *self, bool rough);

/* Tells the parts that follow the stepper that it has the first solution of a segment. */
rothe_status run_announce_start(run *self, bool rough);

/* Writes a checkpoint, if the run has a folder. */
rothe_status run_save(run *self);

/* The next time that a step must end at. */
double run_next_stop(const run *self);

/* The solution now, with the statistics of the solve, but not yet the estimates of the error. */
state *run_state(const run *self);

#endif
