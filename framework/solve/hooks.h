/* What the caller of a solve provides. Each hook is optional. */
#ifndef SOLVE_HOOKS_H
#define SOLVE_HOOKS_H

#include "recording/checkpoint.h"
#include "results/state.h"

typedef struct solve_hooks {
  void *data;
  /* Takes over the state after an accepted step. Setting *stop ends the run there. */
  rothe_status (*on_step)(void *data, state *solution, bool *stop);
  bool is_watched; /* set by the solve: there is on_step, even if this run does not call it */
  /* The length of the step from `time`, in place of step control. */
  rothe_status (*step_length)(void *data, double time, double *length);
  /* Asked between attempts; anything but ROTHE_OK ends the run. */
  rothe_status (*poll)(void *data);
  void (*progress)(void *data, double time, double fraction, const statistics *stats);
  void (*notice)(void *data, const char *text);
  void (*trace)(void *data, const char *line); /* see host/listener.h */

  run_origin origin; /* for the checkpoint */
  bool resume;       /* go on from the checkpoint in the output folder */
} solve_hooks;

#endif
