/* The simplified Newton iteration of implicit methods. It keeps J and its factorisation from step
   to step while they serve, and stops at a small part of the tolerance. A step of fixed length
   cannot be shortened, so there it damps the updates if it must, and goes on to rounding. A linear
   problem takes one iteration. If it does not converge, it gives ROTHE_RETRY. */
#ifndef ROTHE_NEWTON_H
#define ROTHE_NEWTON_H

#include <rothe/integrator.h>

/* What the iteration remembers of the matrices of one system. */
typedef struct rothe_newton rothe_newton;

/* Call it from `create`. It registers its own history, and the host frees it with the plugin. */
ROTHE_API rothe_newton *rothe_newton_new(rothe_context *context);

/* F(time, u) + load = M(time, u) alpha (u - base): a stage of a diagonally implicit method. */
typedef struct rothe_stage {
  size_t size;
  double time, alpha;
  const rothe_vector *base;
  const rothe_vector *load; /* optional: a sum of residuals */

  /* Set by the host. A solve with this alpha, which is near the given one, needs no factorisation.
   */
  double matrix_alpha;
} rothe_stage;

/* Solves a stage of `step`, starting from the guess in u. It linearises when it needs to. */
ROTHE_API rothe_status rothe_solve_stage(rothe_newton *newton, rothe_system *system,
                                         const rothe_step *step, rothe_stage *stage,
                                         rothe_vector *u);

/* Any other equations, such as coupled stages. The plugin holds the iterate and its update. */
typedef struct rothe_equations {
  size_t size;
  void *self;    /* for the operations */
  int formula;   /* not 0; matrices that were made for another formula are not kept */
  double length; /* of the step, or any other time that the shifts are inversely proportional to */
  bool inexact;  /* the tolerance ends the iteration at fixed steps too */

  /* Calls rothe_linearize at the iterate. */
  rothe_status (*linearize)(void *self, rothe_system *system);
  /* Finds the update from the residuals at the iterate, with the shifts of `matrix_length`. */
  rothe_status (*find_update)(void *self, rothe_system *system, double matrix_length);
  /* Adds `share` times the update to the iterate. A negative share takes it back. */
  void (*apply_update)(void *self, double share);
  /* The rothe_error_norm of the update. Measure it against the iterate of the call with `first`,
     since iterates that diverge must not loosen a relative tolerance. */
  double (*update_size)(void *self, rothe_system *system, bool first);

  double matrix_length; /* set by the host: the last that `find_update` was given */
} rothe_equations;

ROTHE_API rothe_status rothe_solve_equations(rothe_newton *newton, rothe_system *system,
                                             const rothe_step *step, rothe_equations *equations);

/* The iteration alone, with the same test of convergence, for a method that decides by itself when
   to linearise and how exact to be. */
typedef struct rothe_iteration {
  size_t size;
  void *self;
  /* Updates the iterate, and sets `update_size`. It may change `goal`. */
  rothe_status (*improve)(void *self, rothe_system *system, struct rothe_iteration *iteration);
  double goal;         /* for the error that is left, in units of the tolerance */
  int most_iterations; /* it gives up as soon as these would not reach the goal */

  int count;          /* set by the host: of the iterations, with the present one */
  double update_size; /* the rothe_error_norm of the last update; 0 ends the iteration */
  double
      contraction; /* that is expected, or 1; from the second iteration on, the host measures it */
} rothe_iteration;

ROTHE_API rothe_status rothe_iterate(rothe_system *system, rothe_iteration *iteration);

#endif
