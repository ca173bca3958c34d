/* The continuous Galerkin-Petrov method cGP(k), (6) in Ahmed and John. */
#include "galerkin.h"

static const double harmless_error = 0.02; /* too small to hold the step back */
static const double least_smooth_share = 0.6;

typedef struct cgp {
  galerkin method;
  int degree;
} cgp;

static rothe_status create(void *state, rothe_context *context) {
  cgp *self = state;
  galerkin_create(&self->method, context, self->degree, self->degree);
  return ROTHE_OK;
}

/* A stiff error is never damped, and the estimate magnifies it because it rests on a rate. With the
   start of the last step in the place of that rate, the estimate is the same for a smooth solution,
   and far smaller for one that rings. */
static bool rings(galerkin *method, rothe_system *system, const rothe_step *step) {
  const collocation *rule = method->step.rule;
  if (!rule->continuous || step->error <= harmless_error)
    return false;
  rothe_vector *estimate = method->step.scratch[0], *term = method->step.scratch[1];
  const double theta = -method->history.length / step->length;
  const double weight = rule->mean_size / collocation_node_polynomial(rule, theta);
  stages_coefficient(&method->step, 0, rule->terms, rule->mean_size, estimate);
  stages_coefficient(&method->step, theta, 0, weight, term);
  rothe_add(estimate, 1, estimate, -1, term);
  galerkin_extrapolate(method, -method->history.length, term);
  rothe_add(estimate, 1, estimate, weight, term);
  return rothe_error_norm(system, estimate, step->end) < least_smooth_share * step->error;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  galerkin *method = state;
  ROTHE_TRY(galerkin_advance(method, system, step));
  galerkin_estimate(method, system, step);
  if (step->fixed || !rings(method, system, step))
    return ROTHE_OK;
  method->rough = step->error <= 1;
  if (method->rough)
    return ROTHE_OK;
  ROTHE_TRY(galerkin_solve(method, system, &method->dg, step));
  galerkin_estimate(method, system, step);
  return ROTHE_OK;
}

static const rothe_option options[] = {{"degree", ROTHE_INTEGER, offsetof(cgp, degree), "2",
                                        "k, of the polynomials in time", .least = 1, .most = 4},
                                       {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "cgp"),
               .summary = "continuous Galerkin-Petrov cGP(k), order 2k, A-stable",
               .source = "Ahmed and John 2015", .options = options, .brings = ROTHE_COMPLEX_SHIFTS,
               .state_size = sizeof(cgp), .create = create},
    .order = 4,
    .handles = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .accept = galerkin_accept,
    .interpolate = galerkin_interpolate};
