/* Time integrators. The host calls `attempt`, and then either `accept` or another `attempt` from
   the same time, with a shorter step or on another mesh. */
#ifndef ROTHE_INTEGRATOR_H
#define ROTHE_INTEGRATOR_H

#include <rothe/system.h>

typedef struct rothe_step {
  size_t size;

  /* Set by the host. */
  double time, length;
  const rothe_vector *start; /* the solution at `time`; it meets the algebraic equations */
  bool first;                /* no history is valid: the run starts, or restarts at a breakpoint */
  bool fixed;                /* the user chose the length, and `error` is not looked at */
  int rejections;            /* attempts from `time` that failed for being too long */

  /* Set by `attempt`. */
  rothe_vector *end;  /* the solution at time + length */
  double error;       /* from rothe_error_norm; above 1, the step is rejected */
  double error_order; /* q, where the error behaves like length^q */
  int order;          /* of this step, for the log */
  double next_length; /* optional: replaces the controller's proposal; `accept` may set it too */
  double space_share; /* optional: the part of the tolerance left for the spatial error (1) */
  double caution;     /* optional: the controller is told the error times this (1) */

  /* Set by the host. */
  bool new_mesh; /* history has been carried to another mesh since the last accepted step */

  /* Set by `attempt`. */
  bool differenced; /* optional: the step has differenced the stored amounts; see storage.h */
} rothe_step;

typedef struct rothe_integrator {
  rothe_plugin plugin;
  int order;         /* with the default options, at fixed steps */
  unsigned handles;  /* ROTHE_VARYING_MASS and ROTHE_SINGULAR_MASS are refused unless named here */
  double max_growth; /* optional: a bound on the ratio of a step to the last accepted one */

  /* Required. Fills in the step and leaves history untouched. ROTHE_RETRY asks for a shorter
     step. Only notes on what is factorised, or on attempts that failed, may change. */
  rothe_status (*attempt)(void *self, rothe_system *system, rothe_step *step);

  /* Optional. Moves the last attempt into history. Work vectors are as that attempt left them,
     and `step->end` may still be adjusted. */
  rothe_status (*accept)(void *self, rothe_system *system, rothe_step *step);

  /* Optional. The solution at time + theta length, 0 < theta < 1, between a good attempt and its
     `accept`. Without it the host makes a shorter attempt and then repeats the full one. */
  rothe_status (*interpolate)(void *self, rothe_system *system, const rothe_step *step,
                              double theta, rothe_vector *out);

  /* Optional. Steps of any length are stable for eigenvalues within so many degrees of the negative
     real axis, at every option; 90 is A-stability. `rothe check` tries it, or 45 without it. */
  double stable_angle;

  /* Optional. An explicit method bounds its steps by a spectral radius from rothe_dot. Otherwise
     the step control must keep an estimator's unknowns stable too, so rothe_error_norm counts them,
     with a large weight, in an attempt that has solved with M alone. */
  bool keeps_stable;
} rothe_integrator;

/* The `stable_angle` of a method that is stable only up to a step. An explicit one need not say so.
 */
enum { ROTHE_CONDITIONALLY_STABLE = -1 };

#endif
