/* The systems behind the SDK's opaque type: the innermost one, and wrappers around it. */
#ifndef SOLVE_SYSTEM_H
#define SOLVE_SYSTEM_H

#include "solve/shifted.h"
#include "solve/tolerance.h"

/* What a system and its wrappers share. */
typedef struct system_core {
  discretization *discrete;
  shifted_solver *solver;
  tolerance *bounds;
  double *per_field;  /* scratch, twice the number of fields */
  rothe_vector *work; /* scratch for rothe_rate */
} system_core;

struct rothe_system {
  const rothe_wrapper *operations;
  void *self;
  rothe_system *inner; /* null in the innermost */
  system_core *core;
};

rothe_status system_core_init(system_core *core, plugin_host *host, const model *weak,
                              bool enriched, tolerance *bounds, solver_counts *counts);
void system_core_clear(system_core *core);

rothe_system system_innermost(system_core *core);

#endif
