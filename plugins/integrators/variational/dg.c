/* The discontinuous Galerkin method dG(k), (9) in Ahmed and John. */
#include "galerkin.h"

typedef struct dg {
  galerkin method;
  int degree;
} dg;

static rothe_status create(void *state, rothe_context *context) {
  dg *self = state;
  galerkin_create(&self->method, context, self->degree, self->degree);
  return ROTHE_OK;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  galerkin *method = state;
  ROTHE_TRY(galerkin_solve(method, system, &method->dg, step));
  galerkin_estimate(method, system, step);
  return ROTHE_OK;
}

static const rothe_option options[] = {{"degree", ROTHE_INTEGER, offsetof(dg, degree), "2",
                                        "k, of the polynomials in time", .least = 0, .most = 3},
                                       {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "dg"),
               .summary = "discontinuous Galerkin dG(k), order 2k + 1, L-stable",
               .source = "Ahmed and John 2015", .options = options, .brings = ROTHE_COMPLEX_SHIFTS,
               .state_size = sizeof(dg), .create = create},
    .order = 5,
    .handles = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .accept = galerkin_accept,
    .interpolate = galerkin_interpolate,
    .stable_angle = 90};
