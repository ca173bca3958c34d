/* Reruns until the global error meets the tolerance. */
#ifndef SOLVE_CONTROL_H
#define SOLVE_CONTROL_H

#include "solve/global.h"

/* The last run that came to its end. */
typedef struct outcome {
  state *solution;
  method chosen;
  bool steps_are_given;
  double ratios[ERROR_PARTS]; /* in units of the tolerance */
} outcome;

/* Looks at the run that `role` describes. Sets role->kept, or else changes the role to that of the
   next run, or fails if there is no hope. */
typedef rothe_status control_rule(const outcome *last, run_role *role);

control_rule control_adaptive, control_uniform;

#endif
