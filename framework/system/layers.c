/* Puts a system together from its layers, and takes it apart. The layers know only system.h, which
   also declares these functions. */
#include "system/bordered.h"
#include "system/sampling.h"
#include "system/system.h"

rothe_status system_core_init(system_core *core, plugin_host *host, const model *weak,
                              bool enriched, tolerance *tolerances, solver_counts *counts) {
  tolerances->host = host;
  *core = (system_core){.discrete = discretization_new(weak, enriched),
                        .tolerances = tolerances,
                        .eliminated = weak->scalars > 0 ? elimination_new(weak->scalars) : NULL,
                        .per_field = g_new0(double, 2 * (size_t)model_norm_count(weak)),
                        .work = vector_new(0),
                        .host = host,
                        .counts = counts,
                        .enriched = enriched};
  return shifted_new(host, core->discrete, counts, &core->solver);
}

void system_core_clear(system_core *core) {
  if (core->parts)
    core->free_parts(core->parts);
  term_sampler_free(core->sampler);
  shifted_free(core->solver);
  elimination_free(core->eliminated);
  discretization_free(core->discrete);
  g_free(core->per_field);
  vector_free(core->work);
}

void system_stack_init(system_stack *stack, system_core *core, const rothe_wrapper *wrapper,
                       void *wrapper_self) {
  stack->innermost =
      (rothe_system){&innermost_operations, &stack->innermost, NULL, core, .factor = 1};
  stack->wrapped = (rothe_system){wrapper, wrapper_self, &stack->innermost,
                                  core,    .factor = 1,  .advances_surplus = true};
  stack->top = wrapper ? &stack->wrapped : &stack->innermost;
  stack->bordered = (rothe_system){.operations = &bordered_operations,
                                   .self = core->eliminated,
                                   .inner = stack->top,
                                   .core = core,
                                   .factor = 1,
                                   .advances_surplus = wrapper};
  if (core->eliminated)
    stack->top = &stack->bordered;
}

void system_stack_set_factor(system_stack *stack, double factor) {
  stack->innermost.factor = stack->wrapped.factor = stack->bordered.factor = factor;
}
