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

/* Post-processing adds a multiple of the node polynomial, which it takes from the rate at the
   start. In stiff and algebraic rows, errors of that rate add up and are never damped. The value at
   the start of the last step gives the multiple without them; this returns by how much it differs.
 */
static const rothe_vector *ringing(galerkin *method, const rothe_step *step) {
  rothe_vector *difference = method->step.scratch[0], *earlier = method->step.scratch[1];
  const double theta = -method->history.length / step->length;
  const double weight = 1 / collocation_node_polynomial(&method->cgp, theta);
  stages_coefficient(&method->step, theta, 0, weight, difference);
  galerkin_extrapolate(method, -method->history.length, earlier);
  rothe_add(difference, 1, difference, -weight, earlier);
  return difference;
}

static bool estimate_is_ringing(galerkin *method, rothe_system *system, const rothe_step *step) {
  const collocation *rule = method->step.rule;
  if (!rule->continuous || step->error <= harmless_error)
    return false;
  const rothe_vector *rough = ringing(method, step);
  rothe_vector *smooth = method->step.scratch[1];
  stages_coefficient(&method->step, 0, rule->terms, rule->mean_size, smooth);
  rothe_add(smooth, 1, smooth, -rule->mean_size, rough);
  return rothe_error_norm(system, smooth, step->end) < least_smooth_share * step->error;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  galerkin *method = state;
  ROTHE_TRY(galerkin_advance(method, system, step));
  galerkin_estimate(method, system, step);
  if (step->fixed || !estimate_is_ringing(method, system, step))
    return ROTHE_OK;
  method->rough = step->error <= 1;
  if (method->rough)
    return ROTHE_OK;
  ROTHE_TRY(galerkin_solve(method, system, &method->dg, step));
  galerkin_estimate(method, system, step);
  return ROTHE_OK;
}

static rothe_status interpolate(void *state, rothe_system *system, const rothe_step *step,
                                double theta, rothe_vector *out) {
  galerkin *method = state;
  ROTHE_TRY(galerkin_interpolate(state, system, step, theta, out));
  if (method->step.rule->continuous && !step->first)
    rothe_add(out, 1, out, -collocation_node_polynomial(&method->cgp, theta),
              ringing(method, step));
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
    .interpolate = interpolate,
    .stable_angle = 90};
