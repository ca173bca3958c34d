/* The Radau IIA methods, with the error estimate of Hairer and Wanner (1996, IV.8). They collocate
   at the nodes of dG(k) with k + 1 stages, and take the same steps at a given length. But their
   estimate has one order more, and damps stiff components, so they choose longer ones. */
#include "galerkin.h"

typedef struct radau {
  galerkin method;
  int choice; /* of the order */
} radau;

/* An odd number of stages has a real shift, whose factorisation the estimate uses. */
static rothe_status create(void *state, rothe_context *context) {
  radau *self = state;
  const int count = 3 + 2 * self->choice;
  galerkin_create(&self->method, context, count - 1, count - 1);
  return ROTHE_OK;
}

/* The embedded formula differs from the step by (alpha M - J)^-1 times the defect of the
   collocation polynomial at the start, F(t, u) - M p'(t). `u` may be `out`. */
static rothe_status filter_defect(stages *solved, rothe_system *system, const rothe_step *step,
                                  const rothe_vector *u, rothe_vector *out) {
  rothe_vector *slope = solved->scratch[0], *defect = solved->scratch[1];
  const double shift = solved->rule->shifts[solved->rule->stages - 1][0];
  stages_coefficient(solved, 0, 1, 1 / step->length, slope);
  ROTHE_TRY(rothe_residual(system, step->time, u, slope, defect));
  rothe_add(defect, step->length / solved->matrix_length, defect, 0, defect);
  return rothe_solve(system, shift / solved->matrix_length, defect, out);
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  galerkin *method = state;
  rothe_vector *error = method->step.change[0];
  ROTHE_TRY(galerkin_solve(method, system, &method->dg, step));
  step->error_order = method->dg.stages + 1;
  if (step->fixed)
    return ROTHE_OK;
  ROTHE_TRY(filter_defect(&method->step, system, step, step->start, error));
  step->error = rothe_error_norm(system, error, step->end);
  if (step->error <= 1 || !(step->first || step->new_mesh || step->rejections > 0))
    return ROTHE_OK;
  /* A start that is rough in the stiff modes shows in full, although the step has damped it. Moving
     the start by the estimate takes that out. */
  rothe_add(error, 1, step->start, 1, error);
  ROTHE_TRY(filter_defect(&method->step, system, step, error, error));
  step->error = rothe_error_norm(system, error, step->end);
  return ROTHE_OK;
}

static const rothe_option options[] = {{"order", ROTHE_CHOICE, offsetof(radau, choice), "5",
                                        "of 3, 5 or 7 stages", .choices = "5 9 13"},
                                       {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "radau"),
               .summary = "Radau IIA, orders 5, 9 and 13, L-stable",
               .source = "Hairer and Wanner 1996", .options = options,
               .brings = ROTHE_COMPLEX_SHIFTS, .state_size = sizeof(radau), .create = create},
    .order = 5,
    .handles = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .accept = galerkin_accept,
    .interpolate = galerkin_interpolate,
    .stable_angle = 90};
