/* Solving a problem. */
#ifndef SOLVE_SOLVE_H
#define SOLVE_SOLVE_H

#include "host/settings.h"
#include "solve/state.h"

/* Each hook is optional. */
typedef struct solve_hooks {
  void *data;
  /* Takes over the state after an accepted step. Setting *stop ends the run there. */
  rothe_status (*on_step)(void *data, state *solution, bool *stop);
  /* The length of the step from `time`, in place of step control. */
  rothe_status (*step_length)(void *data, double time, double *length);
  /* Asked between attempts; anything but ROTHE_OK ends the run. */
  rothe_status (*poll)(void *data);
  void (*progress)(void *data, double time, double fraction, const statistics *stats);
  void (*notice)(void *data, const char *text);

  /* For the checkpoint: the file that states the problem, and whatever `rothe resume` needs. */
  const char *script, *command;
  size_t command_size;
  bool resume; /* go on from the checkpoint in the output folder */
} solve_hooks;

/* The problem must have passed problem_check. The defaults that apply are added to `values`. */
rothe_status solve(const problem *stated, settings *values, const solve_hooks *hooks,
                   state **result);

#endif
