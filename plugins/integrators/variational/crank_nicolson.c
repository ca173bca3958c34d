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
  rothe_vector *error, *last_error; /* local errors, tau^3 u''' / 12 */
  bool averaged;                    /* in the last attempt */
  struct {
    double earlier_length; /* of the step before the last */
    double time;           /* since the last averaging, like the steps */
    int steps;
  } history;
} crank_nicolson;

static rothe_status create(void *state, rothe_context *context) {
  crank_nicolson *self = state;
  galerkin_create(&self->method, context, 1, 0); /* dG(1) would need complex shifts */
  self->average = rothe_work_vector(context);
  self->error = rothe_work_vector(context);
  self->last_error = rothe_history_vector(context, ROTHE_INCREMENT);
  rothe_history_scalars(context, &self->history, sizeof self->history);
  return ROTHE_OK;
}

/* The last step's parabola, extrapolated, is the Adams-Bashforth step. The error constants of the
   two methods turn their difference into the local error. */
static void estimate(crank_nicolson *self, rothe_system *system, rothe_step *step) {
  const galerkin *method = &self->method;
  const double weight = 1 / (3 * (1 + method->history.length / step->length));
  galerkin_extrapolate(method, step->length, self->error);
  rothe_add(self->error, weight, method->step.data[0], -weight, self->error);
  step->error = step->fixed ? 0 : rothe_error_norm(system, self->error, step->end);
  step->error_order = 3;
}

static bool averaging_is_due(const crank_nicolson *self, const rothe_step *step) {
  return self->averaging != NONE && (step->fixed ? self->t_star > 0 : step->error <= 1) &&
         self->history.steps >= self->n_star && self->history.time >= self->t_star;
}

/* The average (13). With r the ratio of the step to the last, it is
   u + (u_next - u + r (u_last - u)) / (2 + 2 r). */
static void find_average(crank_nicolson *self, const rothe_step *step) {
  const galerkin *method = &self->method;
  const rothe_vector *change = method->step.data[0];
  const double r = step->length / method->history.length, weight = 1 / (2 + 2 * r);
  rothe_combine(
      self->average, 4, (const double[]){1, weight, -r * weight, r * weight},
      (const rothe_vector *[]){step->start, change, method->taylor[0], method->taylor[1]});
}

/* It moves the solution by tau^2 u'' / 4, which no estimate sees. So unless the user has set the
   times, it waits until the steps since the last one may have erred as much. */
static bool average_is_affordable(crank_nicolson *self, rothe_system *system,
                                  const rothe_step *step) {
  rothe_vector *moved = self->method.step.scratch[0];
  if (self->t_star > 0)
    return true;
  rothe_add(moved, 1, self->average, -1, step->start);
  return rothe_error_norm(system, moved, step->end) <= self->history.steps;
}

/* Repeats the step from the average. For tau u' the change is 3 / r local errors. */
static rothe_status average_solution(crank_nicolson *self, rothe_system *system,
                                     const rothe_step *step) {
  galerkin *method = &self->method;
  rothe_vector *rate = method->step.data[1];
  find_average(self, step);
  self->averaged = average_is_affordable(self, system, step);
  if (!self->averaged)
    return ROTHE_OK;
  rothe_add(rate, 1, rate, 3 / (step->length / method->history.length), self->error);
  rothe_step repeated = *step;
  repeated.start = self->average;
  return galerkin_solve(method, system, &method->cgp, &repeated);
}

/* Ringing shows most in u', and a step from a smooth u' ends without it. Of the change that (13)
   makes there, only the part that alternates from step to step is taken, since the rest would
   disturb a smooth solution. */
static rothe_status average_rate(crank_nicolson *self, rothe_system *system, rothe_step *step) {
  galerkin *method = &self->method;
  rothe_vector *rate = method->step.data[1];
  const double r = step->length / method->history.length;
  const double weight = 3 / (r * (1 + step->length / self->history.earlier_length));
  rothe_combine(rate, 3, (const double[]){1, weight, -weight * r * r * r},
                (const rothe_vector *[]){rate, self->error, self->last_error});
  return galerkin_solve(method, system, &method->cgp, step);
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  crank_nicolson *self = state;
  ROTHE_TRY(galerkin_advance(&self->method, system, step));
  if (step->first)
    galerkin_estimate(&self->method, system, step);
  else
    estimate(self, system, step);
  self->averaged = !step->first && averaging_is_due(self, step);
  if (!self->averaged)
    return ROTHE_OK;
  return self->averaging == RATE ? average_rate(self, system, step)
                                 : average_solution(self, system, step);
}

static rothe_status accept(void *state, rothe_system *system, rothe_step *step) {
  crank_nicolson *self = state;
  if (step->first || self->averaged)
    self->history.time = self->history.steps = 0;
  self->history.time += step->length;
  self->history.steps++;
  self->history.earlier_length = self->method.history.length;
  rothe_swap(self->last_error, self->error);
  return galerkin_accept(state, system, step);
}

static const rothe_option options[] = {
    {"averaging", ROTHE_CHOICE, offsetof(crank_nicolson, averaging), "rate",
     "what is averaged against ringing; Ahmed and John average the solution",
     .choices = "rate solution none"},
    {"n_star", ROTHE_INTEGER, offsetof(crank_nicolson, n_star), "10",
     "least number of steps between averagings", .least = 4, .most = 1e9},
    {"t_star", ROTHE_NUMBER, offsetof(crank_nicolson, t_star), "0",
     "least time between averagings; fixed steps are averaged only if it is above 0",
     .most = INFINITY},
    {"inexact", ROTHE_BOOLEAN, offsetof(crank_nicolson, method.step.inexact), "false",
     .help = "solve the equations of a fixed step to the tolerance, and not to rounding"},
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
    .interpolate = galerkin_interpolate,
    .stable_angle = 90};
