/* ROS3P's embedded estimate vanishes on linear autonomous problems such as the heat equation, so
   its steps are controlled by the defect of the cubic Hermite interpolant (Debrabant and Lang
   2007). */
#include "rosenbrock.h"

typedef struct ros3p {
  rosenbrock engine;
  bool per_unit_step;
  rothe_vector *slope[2], *middle, *middle_slope, *defect;
} ros3p;

static rothe_status create(void *state, rothe_context *context) {
  ros3p *self = state;
  rothe_vector **vectors[] = {&self->slope[0], &self->slope[1], &self->middle, &self->middle_slope,
                              &self->defect};
  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    *vectors[i] = rothe_work_vector(context);
  return rosenbrock_create(&self->engine, context, &ros3p_table);
}

/* (3.11) to (3.13) give the defect r at the midpoint. The estimate (5.1) is
   2/3 (M - gamma tau J)^-1 r, an error per unit of time. Times the step, it is the local error,
   which does not depend on the unit of time. */
static rothe_status estimate(ros3p *self, rothe_system *system, rothe_step *step) {
  const double tau = step->length, alpha = 1 / (ros3p_table.gamma * tau);
  const rothe_vector *ends[] = {step->start, step->end, self->slope[0], self->slope[1]};
  ROTHE_TRY(rothe_rate(system, step->time, step->start, self->slope[0]));
  ROTHE_TRY(rothe_rate(system, step->time + tau, step->end, self->slope[1]));
  rothe_combine(self->middle, 4, (const double[]){0.5, 0.5, tau / 8, -tau / 8}, ends);
  rothe_combine(self->middle_slope, 4, (const double[]){-1.5 / tau, 1.5 / tau, -0.25, -0.25}, ends);
  ROTHE_TRY(
      rothe_residual(system, step->time + tau / 2, self->middle, self->middle_slope, self->defect));
  ROTHE_TRY(rothe_solve(system, alpha, self->defect, self->middle));
  rothe_add(self->middle, 2.0 / 3 * alpha * (self->per_unit_step ? 1 : tau), self->middle, 0,
            self->middle);
  step->error = rothe_error_norm(system, self->middle, step->end);
  return ROTHE_OK;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  ros3p *self = state;
  ROTHE_TRY(
      rosenbrock_advance(&self->engine, system, step->time, step->length, step->start, step->end));
  step->order = 3;
  step->error_order = self->per_unit_step ? 3 : 4;
  return step->fixed ? ROTHE_OK : estimate(self, system, step);
}

static const rothe_option options[] = {
    {"per_unit_step", ROTHE_BOOLEAN, offsetof(ros3p, per_unit_step), "false",
     .help = "bound the error per unit of time, as Debrabant and Lang do, not per step"},
    {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "ros3p"),
               .summary = "Rosenbrock, order 3, 3 stages, controlled by the Hermite defect",
               .source = "Lang and Verwer 2001; Debrabant and Lang 2007", .options = options,
               .state_size = sizeof(ros3p), .create = create},
    .order = 3,
    .handles = ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .interpolate = rosenbrock_interpolate,
    .stable_angle = 90};
