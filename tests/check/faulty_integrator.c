/* The L-stable SDIRK method of order 2 (Alexander 1977). */
#include "faulty.h"
#include <rothe/integrator.h>
#include <unistd.h>

typedef struct sdirk {
  const char *fault;
  rothe_vector *last_end; /* history */
  rothe_vector *slope[2], *base, *update, *residual;
  int attempts;
} sdirk;

static rothe_status create(void *state, rothe_context *context) {
  sdirk *self = state;
  self->last_end = has(self, "work_vector") ? rothe_work_vector(context)
                                            : rothe_history_vector(context, ROTHE_STATE);
  rothe_vector **work[] = {self->slope, self->slope + 1, &self->base, &self->update,
                           &self->residual};
  for (int k = 0; k < 5; k++)
    *work[k] = rothe_work_vector(context);
  return ROTHE_OK;
}

/* Solves F(time, u) = M slope for u = base + slope / alpha. */
static rothe_status solve_stage(sdirk *self, rothe_system *system, double time, double alpha,
                                rothe_vector *u, rothe_vector *slope) {
  rothe_copy(u, self->base);
  rothe_combine(slope, 0, NULL, NULL);
  for (int iteration = 0; iteration < 20; iteration++) {
    ROTHE_TRY(rothe_linearize(system, time, u, slope));
    ROTHE_TRY(rothe_residual(system, time, u, slope, self->residual));
    ROTHE_TRY(rothe_solve(system, alpha, self->residual, self->update));
    rothe_add(u, 1, u, 1, self->update);
    rothe_add(slope, alpha, u, -alpha, self->base);
    if (rothe_error_norm(system, self->update, u) < 0.01)
      return ROTHE_OK;
  }
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

static void misbehave(sdirk *self, const rothe_step *step) {
  static int attempts_of_process;
  if (has(self, "crash"))
    abort();
  if (has(self, "exit"))
    _Exit(0);
  while (has(self, "hang"))
    pause();
  if (has(self, "early_history"))
    rothe_copy(self->last_end, step->end);
  if (has(self, "counter") || has(self, "static")) {
    const int count = has(self, "static") ? ++attempts_of_process : ++self->attempts;
    rothe_add(step->end, 1 + 1e-9 * count, step->end, 0, step->end);
  }
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  sdirk *self = state;
  const double gamma = has(self, "typo")       ? 0.295
                       : has(self, "unstable") ? 0.05
                       : has(self, "off_axis") ? 0.2
                                               : 1 - sqrt(0.5);
  const double tau = step->length, alpha = 1 / (gamma * tau);
  const bool forgetful = has(self, "work_vector") && !step->first;
  rothe_copy(self->base, forgetful ? self->last_end : step->start);
  const double middle = step->time + (has(self, "stage_time") ? 0 : gamma * tau);
  ROTHE_TRY(solve_stage(self, system, middle, alpha, step->end, self->slope[0]));
  rothe_add(self->base, 1, self->base, (1 - gamma) * tau, self->slope[0]);
  ROTHE_TRY(solve_stage(self, system, step->time + tau, alpha, step->end, self->slope[1]));
  rothe_add(self->update, gamma * tau, self->slope[1], -gamma * tau, self->slope[0]);
  step->error = rothe_error_norm(system, self->update, step->end) * (has(self, "blind") ? 1e-4 : 1);
  step->error_order = has(self, "error_order") ? 3 : 2;
  step->order = 2;
  misbehave(self, step);
  return ROTHE_OK;
}

static rothe_status accept(void *state, rothe_system *system, rothe_step *step) {
  (void)system;
  rothe_copy(((sdirk *)state)->last_end, step->end);
  return ROTHE_OK;
}

static rothe_status interpolate(void *state, rothe_system *system, const rothe_step *step,
                                double theta, rothe_vector *out) {
  (void)system;
  const double weight = has(state, "theta") ? 1 - theta : theta;
  rothe_add(out, 1 - weight, step->start, weight, step->end);
  return ROTHE_OK;
}

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_integrator, ROTHE_INTEGRATOR, "faulty_integrator", sdirk),
               .create = create},
    .order = 2,
    .handles = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .accept = accept,
    .interpolate = interpolate,
    .stable_angle = 90};
