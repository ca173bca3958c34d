/* The Runge-Kutta-Chebyshev method of order 2 with two or more stages, and the estimate of
   Sommeijer, Shampine and Verwer (1997). */
#include "faulty.h"
#include <rothe/integrator.h>

typedef struct explicit_method {
  const char *fault;
  rothe_vector *first_rate, *rate, *older;
} explicit_method;

static rothe_status create(void *state, rothe_context *context) {
  explicit_method *self = state;
  self->first_rate = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->older = rothe_work_vector(context);
  return ROTHE_OK;
}

static rothe_status find_radius(explicit_method *self, rothe_system *system, const rothe_step *step,
                                double *radius) {
  rothe_vector *x = self->rate;
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  rothe_random(system, 0, x);
  for (int k = 0; k <= 12; k++) {
    *radius = has(self, "visible_radius") ? rothe_error_norm(system, x, step->start)
                                          : sqrt(rothe_dot(system, x, x));
    rothe_add(x, 1 / *radius, x, 0, x);
    rothe_apply_jacobian(system, x, self->older);
    ROTHE_TRY(rothe_solve(system, INFINITY, self->older, x));
  }
  return ROTHE_OK;
}

typedef struct stage {
  double a, b, slope;
} stage;

static stage stage_of(int j, double w0) {
  const double angle = acosh(w0), value = cosh(j * angle),
               slope = j * sinh(j * angle) / sinh(angle);
  const double b =
      j < 2 ? 1 / (4 * w0 * w0) : (j * j * value - w0 * slope) / (w0 * w0 - 1) / (slope * slope);
  return (stage){1 - b * value, b, b * slope};
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  explicit_method *self = state;
  const double tau = step->length;
  double radius = 0;
  ROTHE_TRY(find_radius(self, system, step, &radius));
  const double z = 1.3 * tau * radius, per_square = has(self, "few_stages") && z < 100 ? 2 : 0.65;
  const int s = (int)fmax(ceil(sqrt(1 + z / per_square)), 2);
  const double w0 = 1 + 2.0 / 13 / (s * s), w1 = 1 / stage_of(s, w0).slope;
  ROTHE_TRY(rothe_rate(system, step->time, step->start, self->first_rate));
  rothe_copy(self->older, step->start);
  rothe_add(step->end, 1, step->start, w1 * stage_of(1, w0).b * tau, self->first_rate);
  for (int j = 2; j <= s; j++) {
    const stage last = stage_of(j - 1, w0);
    const double mu = 2 * stage_of(j, w0).b / last.b,
                 nu = -stage_of(j, w0).b / stage_of(j - 2, w0).b;
    const double time = has(self, "later_stages") && j > 2 ? (j - 1.0) / s : w1 * last.slope;
    ROTHE_TRY(rothe_rate(system, step->time + time * tau, step->end, self->rate));
    rothe_combine(
        self->older, 5,
        (const double[]){1 - mu * w0 - nu, mu * w0, nu, mu * w1 * tau, -last.a * mu * w1 * tau},
        (const rothe_vector *[]){step->start, step->end, self->older, self->rate,
                                 self->first_rate});
    rothe_swap(self->older, step->end);
  }
  ROTHE_TRY(rothe_rate(system, step->time + tau, step->end, self->rate));
  rothe_combine(self->older, 4, (const double[]){0.8, -0.8, 0.4 * tau, 0.4 * tau},
                (const rothe_vector *[]){step->start, step->end, self->first_rate, self->rate});
  rothe_impose(system, step->time + tau, step->end);
  step->error = rothe_error_norm(system, self->older, step->end);
  step->error_order = 3;
  step->order = 2;
  return ROTHE_OK;
}

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_integrator, ROTHE_INTEGRATOR, "faulty_explicit", explicit_method),
               .create = create},
    .order = 2,
    .attempt = attempt,
    .keeps_stable = true};
