/* The Crank-Nicolson method, which is cGP(1), with the step control of Gresho, Griffiths and
   Silvester (2008) and the central averaging of Ahmed and John. */
#include "galerkin.h"
#include <math.h>

typedef enum averaging { RATE, SOLUTION, NONE } averaging;

typedef struct crank_nicolson {
  galerkin method;
  int averaging, n_star;
  double t_star;
  rothe_vector *average;
  bool averaged; /* in the last attempt */
  struct {
    double time;
    int steps;
  } since_averaging;
} crank_nicolson;

static rothe_status create(void *state, rothe_context *context) {
  crank_nicolson *self = state;
  galerkin_create(&self->method, context, 1, 0); /* dG(1) would need complex shifts */
  self->average = rothe_work_vector(context);
  rothe_history_scalars(context, &self->since_averaging, sizeof self->since_averaging);
  return ROTHE_OK;
}

/* The last step's parabola, extrapolated, is the Adams-Bashforth step. The error constants of the
   two methods turn their difference into the local error. */
static void estimate(galerkin *method, rothe_system *system, rothe_step *step) {
  rothe_vector *error = method->step.scratch[0];
  const double weight = 1 / (3 * (1 + method->history.length / step->length));
  galerkin_extrapolate(method, step->length, error);
  rothe_add(error, weight, method->step.data[0], -weight, error);
  step->error = rothe_error_norm(system, error, step->end);
  step->error_order = 3;
}

static bool averaging_is_due(const crank_nicolson *self, const rothe_step *step) {
  return self->averaging != NONE && (step->fixed ? self->t_star > 0 : step->error <= 1) &&
         self->since_averaging.steps >= self->n_star && self->since_averaging.time >= self->t_star;
}

/* Repeats the step from the averages (13). With the ratio r of the step to the last, they are
     u + (u_next - u + r (u_last - u)) / (2 + 2 r),
   and the differences of u and of u' follow from the two parabolas. */
static rothe_status repeat_from_average(crank_nicolson *self, rothe_system *system,
                                        const rothe_step *step) {
  galerkin *method = &self->method;
  rothe_vector *change = method->step.data[0], *rate = method->step.data[1];
  const double r = step->length / method->history.length, weight = 1 / (2 + 2 * r);
  rothe_step repeated = *step;
  if (self->averaging == SOLUTION) {
    rothe_combine(
        self->average, 4, (const double[]){1, weight, -r * weight, r * weight},
        (const rothe_vector *[]){step->start, change, method->taylor[0], method->taylor[1]});
    repeated.start = self->average;
  }
  rothe_combine(rate, 3, (const double[]){1 - 2 * weight, 2 * weight, -2 * r * r * weight},
                (const rothe_vector *[]){rate, change, method->taylor[1]});
  return galerkin_solve(method, system, &method->cgp, &repeated);
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  crank_nicolson *self = state;
  galerkin *method = &self->method;
  self->averaged = false;
  ROTHE_TRY(galerkin_advance(method, system, step));
  if (step->first || step->fixed)
    galerkin_estimate(method, system, step);
  else
    estimate(method, system, step);
  self->averaged = !step->first && method->step.rule->continuous && averaging_is_due(self, step);
  return self->averaged ? repeat_from_average(self, system, step) : ROTHE_OK;
}

static rothe_status accept(void *state, rothe_system *system, rothe_step *step) {
  crank_nicolson *self = state;
  if (step->first || self->averaged)
    self->since_averaging.time = self->since_averaging.steps = 0;
  self->since_averaging.time += step->length;
  self->since_averaging.steps++;
  return galerkin_accept(state, system, step);
}

static const rothe_option options[] = {
    {"averaging", ROTHE_CHOICE, offsetof(crank_nicolson, averaging), "rate",
     "what is averaged against ringing; Ahmed and John average the solution",
     .choices = "rate solution none"},
    {"n_star", ROTHE_INTEGER, offsetof(crank_nicolson, n_star), "10",
     "least number of steps between averagings", .least = 1, .most = 1e9},
    {"t_star", ROTHE_NUMBER, offsetof(crank_nicolson, t_star), "0",
     "least time between averagings; fixed steps are averaged only if it is above 0",
     .most = INFINITY},
    {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "crank_nicolson"),
               .summary = "Crank-Nicolson, order 2, with Adams-Bashforth control and averaging",
               .source = "Gresho, Griffiths and Silvester 2008; Ahmed and John 2015",
               .options = options, .state_size = sizeof(crank_nicolson), .create = create},
    .order = 2,
    .handles = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .accept = accept,
    .interpolate = galerkin_interpolate};
