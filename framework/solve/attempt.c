/* The protocol of integrator.h. */
#include "solve/run.h"
#include <math.h>

/* Inside an initial layer, errors are damped again before the tolerance starts to hold. A
   diffusion that depends on the fields need not damp them. */
static double layer_factor(const run *self, const rothe_step *step) {
  const double depth =
      (self->layer_end - self->segment[0]) / (step->time + step->length - self->segment[0]);
  return CLAMP(pow(depth, 1.5), 1, model_is_quasilinear(self->weak) ? 1 : 1e4);
}

rothe_status run_attempt(run *self, rothe_step *step) {
  *step = (rothe_step){.size = sizeof *step,
                       .time = self->time,
                       .length = step->length,
                       .start = self->solution,
                       .first = self->first,
                       .fixed = step->fixed,
                       .rejections = self->rejections,
                       .end = self->next,
                       .space_share = 1,
                       .caution = 1,
                       .new_mesh = self->new_mesh};
  const double factor = self->bounds.factor;
  self->bounds.factor *= layer_factor(self, step);
  self->bounds.attempt[0] = self->time;
  self->bounds.attempt[1] = self->time + step->length;
  shifted_next_attempt(self->core.solver);
  const rothe_status status = OPERATIONS(rothe_integrator, self->integrator)
                                  ->attempt(self->integrator.self, self->system, step);
  self->bounds.factor = factor;
  ROTHE_TRY(status);
  if (!step->fixed && !isfinite(step->error))
    return rothe_fail(ROTHE_RETRY, "the solution is not finite");
  return expect_finite(self->next->entries, self->next->count, "the solution");
}

rothe_status run_accept(run *self, rothe_step *step, double time) {
  const rothe_integrator *integrator = self->integrator.descriptor;
  const double factor = self->bounds.factor;
  self->bounds.factor *= layer_factor(self, step);
  const rothe_status status =
      integrator->accept ? integrator->accept(self->integrator.self, self->system, step) : ROTHE_OK;
  self->bounds.factor = factor;
  ROTHE_TRY(status);
  rothe_swap(self->solution, self->next);
  self->time = time;
  self->last_length = self->stats.step = step->length;
  self->first = self->new_mesh = false;
  self->rejections = 0;
  self->stats.steps++;
  self->stats.order = step->order;
  self->stats.max_dofs = MAX(self->stats.max_dofs, self->stats.dofs);
  self->stats.total_dofs += self->stats.dofs;
  return ROTHE_OK;
}
