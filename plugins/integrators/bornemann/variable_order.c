#include "variable_order.h"

#include <math.h>

static const double most_trend = 1.5;

/* Degrees above 1 count as 3. The work grows like rho^(-1/2) (1 - rho)^-mesh_exponent, which is
   least at this rho; for linear elements it is 1 / (d + 1) (Bornemann 1991, "variable order", 3.8).
 */
void variable_order_create(variable_order *self, rothe_context *context) {
  const unsigned traits = rothe_traits(context);
  const int dimension = traits & ROTHE_3D ? 3 : traits & ROTHE_2D ? 2 : 1;
  self->mesh_exponent = dimension / (traits & ROTHE_HIGH_DEGREE ? 4.0 : 2.0);
  self->rho = 1 / (2 * self->mesh_exponent + 1);
  self->constant_matrices = !(traits & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR));
  self->correction = rothe_work_vector(context);
  for (int k = 0; k < MAX_ORDER; k++)
    self->chi[k] = self->caution[k] = 1;
  rothe_history_scalars(context, &self->past, sizeof self->past);
}

static rothe_status raise_order(variable_order *self, rothe_system *system, rothe_step *step) {
  ROTHE_TRY(self->correct(self, system, step, ++step->order, self->correction));
  rothe_add(step->end, 1, step->order == 1 ? step->start : step->end, 1, self->correction);
  return ROTHE_OK;
}

static rothe_status advance(variable_order *self, rothe_system *system, rothe_step *step,
                            int order) {
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  for (step->order = 0; step->order < order;)
    ROTHE_TRY(raise_order(self, system, step));
  return ROTHE_OK;
}

/* Takes the last correction as the estimate of the next column. */
static rothe_status measure(variable_order *self, rothe_system *system, rothe_step *step) {
  const int k = self->found.columns + 1;
  step->error =
      self->caution[k] * rothe_error_norm(system, self->correction, step->end) / self->rho;
  if (!isfinite(step->error))
    return rothe_fail(ROTHE_RETRY, "the solution is not finite");
  order_record(&self->found, step->error, &self->rejected);
  step->error_order = self->found.exponent[k];
  return ROTHE_OK;
}

/* Leaves the next length to the controller. Order 1 needs a correction that it does not add. */
static rothe_status attempt_chosen_order(variable_order *self, rothe_system *system,
                                         rothe_step *step) {
  ROTHE_TRY(advance(self, system, step, self->chosen_order));
  if (self->chosen_order == 1)
    ROTHE_TRY(self->correct(self, system, step, 2, self->correction));
  self->found.columns = self->chosen_order == 1 ? 0 : self->chosen_order - 2;
  return measure(self, system, step);
}

/* The order window: the step ends in a column next to `aim`, or in any if that is only a guess. */
static rothe_status attempt_window(variable_order *self, rothe_system *system, rothe_step *step,
                                   int aim) {
  const int first = step->first ? 1 : aim - 1, last = aim < self->model.columns ? aim + 1 : aim;
  ROTHE_TRY(advance(self, system, step, 1));
  for (int k = 1; k <= last; k++) {
    ROTHE_TRY(raise_order(self, system, step));
    ROTHE_TRY(measure(self, system, step));
    if (k >= first && (step->error <= 1 || !order_may_converge(&self->model, &self->found, last)))
      break;
  }
  if (step->error > 1) {
    const order_plan plan = order_after_failure(&self->model, &self->found, aim);
    self->retry_aim = plan.column;
    step->next_length = plan.ratio * step->length;
  }
  return ROTHE_OK;
}

/* (3.10), the highest column that the model expects to pay. */
static int first_aim(const variable_order *self, const rothe_system *system) {
  return (int)fmin(1 - log10(rothe_relative_tolerance(system)), self->model.columns);
}

static rothe_status attempt_controlled(variable_order *self, rothe_system *system,
                                       rothe_step *step) {
  if (step->rejections == 0) {
    self->retry_aim = step->first ? first_aim(self, system) : self->past.aim;
    self->rejected.columns = 0;
  }
  self->found = (order_estimates){.length = step->length,
                                  .tolerance = self->rho * rothe_relative_tolerance(system)};
  ROTHE_TRY(self->chosen_order ? attempt_chosen_order(self, system, step)
                               : attempt_window(self, system, step, self->retry_aim));
  if (step->error > 1)
    self->rejected = self->found;
  return ROTHE_OK;
}

rothe_status variable_order_attempt(void *state, rothe_system *system, rothe_step *step) {
  variable_order *self = state;
  const int order = self->chosen_order ? self->chosen_order : self->fixed_step_order;
  ROTHE_TRY(step->fixed ? advance(self, system, step, order)
                        : attempt_controlled(self, system, step));
  step->space_share = (1 - self->rho) * self->chi[step->order - 1]; /* (3.5) */
  return ROTHE_OK;
}

/* How much more room the solution left this step than the last, by the first column. A solution
   that calms down goes on doing so, and a step fitted to the past would stay behind. */
static double trend(variable_order *self, const rothe_step *step) {
  const double allowed = step->length / sqrt(self->found.error[1]);
  const double growth = step->first || step->rejections > 0 ? 1 : allowed / self->past.allowed;
  const double steady = fmin(fmax(fmin(growth, self->past.growth), 1), most_trend);
  self->past.allowed = allowed;
  self->past.growth = growth;
  return steady;
}

/* With constant matrices, a step that could grow but little keeps its factorisations. */
rothe_status variable_order_accept(void *state, rothe_system *system, rothe_step *step) {
  (void)system;
  variable_order *self = state;
  if (step->fixed || self->chosen_order)
    return ROTHE_OK;
  order_plan plan = order_after_success(&self->model, &self->found, step->rejections == 0);
  plan.ratio *= trend(self, step);
  const bool keep = self->constant_matrices && plan.ratio > 0.97 && plan.ratio < 1.1;
  self->past.aim = plan.column;
  step->next_length = (keep ? 1 : plan.ratio) * step->length;
  return ROTHE_OK;
}

/* A shorter step of the same order, which damps the stiff components as the full one does. */
rothe_status variable_order_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                        double theta, rothe_vector *out) {
  rothe_step shorter = *step;
  shorter.length *= theta;
  shorter.end = out;
  return advance(state, system, &shorter, step->order);
}
