/* The systems behind the SDK's opaque type: the innermost one, and wrappers around it. */
#ifndef SYSTEM_SYSTEM_H
#define SYSTEM_SYSTEM_H

#include "system/shifted.h"
#include "system/tolerance.h"
#include <rothe/estimator.h>

/* What all systems on one space share. */
typedef struct system_core {
  discretization *discrete;
  shifted_solver *solver;
  struct elimination *eliminated; /* null without scalars */
  tolerance *tolerances;
  double *per_field;  /* scratch, twice the number of fields */
  rothe_vector *work; /* scratch for rothe_rate */

  /* Made when a plugin first asks for them, from the rest. */
  struct system_parts *parts;
  void (*free_parts)(struct system_parts *parts); /* set with them; see parts.h */
  struct term_sampler *sampler;
  plugin_host *host;
  solver_counts *counts;
  bool enriched;

  /* In a part: the whole, if an estimator counts on its being linearised after a step. */
  discretization *watched_whole;
} system_core;

struct rothe_system {
  const rothe_wrapper *operations;
  void *self;
  rothe_system *inner; /* null in the innermost */
  system_core *core;
  double factor;         /* on the user's tolerance, for norms and for iterative solves */
  bool less_storage;     /* see rothe_residual_less_storage */
  bool advances_surplus; /* it holds a wrapper; otherwise the rows of the surplus mean nothing */
  bool guards_surplus;   /* see `keeps_stable` in integrator.h */
};

extern const rothe_wrapper innermost_operations;

rothe_status system_core_init(system_core *core, plugin_host *host, const model *weak,
                              bool enriched, tolerance *tolerances, solver_counts *counts);
void system_core_clear(system_core *core);

/* The innermost system, in an estimator's wrapper and the border of the scalars if there are such.
 * It must stay where it is. */
typedef struct system_stack {
  rothe_system innermost, wrapped, bordered;
  rothe_system *top;
} system_stack;

/* `wrapper` may be null. The factor on the tolerance is 1. */
void system_stack_init(system_stack *stack, system_core *core, const rothe_wrapper *wrapper,
                       void *wrapper_self);
void system_stack_set_factor(system_stack *stack, double factor);

#endif
