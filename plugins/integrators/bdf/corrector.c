#include "corrector.h"

#include <float.h>
#include <math.h>

enum {
  MODIFIED_ITERATIONS = 5,
  FULL_ITERATIONS = 40,
  LONGEST_TRUST = 12 /* equations for which a measured contraction is believed */
};

static const unsigned changing = ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS;
static const double iteration_share = 0.1; /* of the tolerance */
static const double fixed_share = 0.01;    /* of the first update, where no tolerance applies */
static const double stalest_alpha = 0.25;  /* relative; the contraction of the smooth modes */

void corrector_create(corrector *self, rothe_context *context) {
  self->traits = rothe_traits(context);
  self->factorization_cost = self->traits & ROTHE_1D ? 3 : self->traits & ROTHE_2D ? 10 : 30;
  self->change = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->residual = rothe_work_vector(context);
  self->update = rothe_work_vector(context);
  rothe_history_scalars(context, &self->held, sizeof self->held);
}

void corrector_reset(corrector *self) {
  self->held.alpha = 0;
  self->held.unmeasured = LONGEST_TRUST;
}

static bool iterates(const corrector *self) {
  return self->traits & changing && !(self->traits & ROTHE_LINEAR_PART);
}

static double alpha_mismatch(const corrector *self, const step_equation *equation) {
  return fabs(equation->alpha / self->held.alpha - 1);
}

/* J is given up once it has wasted what a new one costs, which is at most twice the best choice. */
static bool serves(const corrector *self, const rothe_system *system,
                   const step_equation *equation) {
  return rothe_is_linearized(system) && self->held.alpha > 0 &&
         alpha_mismatch(self, equation) <= (iterates(self) ? stalest_alpha : 1e-9) &&
         self->held.wasted < self->factorization_cost;
}

static rothe_status renew(corrector *self, rothe_system *system, const step_equation *equation,
                          const rothe_vector *u, const rothe_vector *rate) {
  self->held.alpha = 0;
  ROTHE_TRY(rothe_linearize(system, equation->time, u, rate));
  self->held.alpha = equation->alpha;
  self->held.age = self->held.wasted = 0;
  self->held.quietest = INFINITY;
  return ROTHE_OK;
}

static rothe_status first_iteration(corrector *self, rothe_system *system,
                                    const step_equation *equation, rothe_vector *u) {
  ROTHE_TRY(
      rothe_residual(system, equation->time, equation->guess, equation->rate, self->residual));
  ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->change));
  rothe_add(u, 1, equation->guess, 1, self->change);
  return ROTHE_OK;
}

static rothe_status next_iteration(corrector *self, rothe_system *system,
                                   const step_equation *equation, bool full, rothe_vector *u) {
  self->change_norm = NAN;
  rothe_add(self->rate, 1, equation->rate, equation->alpha, self->change);
  if (full)
    ROTHE_TRY(renew(self, system, equation, u, self->rate));
  ROTHE_TRY(rothe_residual(system, equation->time, u, self->rate, self->residual));
  ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->update));
  rothe_add(self->change, 1, self->change, 1, self->update);
  rothe_add(u, 1, equation->guess, 1, self->change);
  return ROTHE_OK;
}

/* The norm of an update that may be rounding error alone. */
static double rounding_level(const rothe_system *system) {
  return fmin(1e4 * DBL_EPSILON / rothe_relative_tolerance(system), iteration_share);
}

/* What is left after an update of this size, by the geometric series. */
static double remainder_after(double size, double contraction) {
  return contraction < 1 ? size * contraction / (1 - contraction) : INFINITY;
}

static double expected_contraction(const corrector *self, const step_equation *equation) {
  if (self->held.unmeasured >= LONGEST_TRUST)
    return 1;
  return self->held.drift * (self->held.age + 1) + alpha_mismatch(self, equation);
}

static void learn_contraction(corrector *self, const step_equation *equation, double contraction) {
  self->held.drift =
      fmax(contraction - alpha_mismatch(self, equation), contraction / 4) / (self->held.age + 1);
  self->held.unmeasured = 0;
}

static rothe_status no_convergence(void) {
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

static rothe_status modified_newton(corrector *self, rothe_system *system,
                                    const step_equation *equation, rothe_vector *u) {
  ROTHE_TRY(first_iteration(self, system, equation, u));
  if (!iterates(self) || (self->held.age == 0 && !(self->traits & ROTHE_NONLINEAR)))
    return ROTHE_OK;
  double size = self->change_norm = rothe_error_norm(system, self->change, u);
  double contraction = expected_contraction(self, equation);
  const double limit = equation->last_resort ? fixed_share * size : iteration_share;
  self->held.wasted += self->held.unmeasured++ >= LONGEST_TRUST ? -1 : 0;
  for (int done = 1; size > rounding_level(system); done++) {
    if (remainder_after(size, contraction) <= limit)
      break;
    if (done > 1 &&
        !(remainder_after(size, contraction) * pow(contraction, MODIFIED_ITERATIONS - done) <=
          limit))
      return no_convergence();
    ROTHE_TRY(next_iteration(self, system, equation, false, u));
    const double next = rothe_error_norm(system, self->update, u);
    contraction = next / size;
    size = next;
    self->held.wasted++;
    if (done == 1)
      learn_contraction(self, equation, contraction);
  }
  return ROTHE_OK;
}

static rothe_status full_newton(corrector *self, rothe_system *system,
                                const step_equation *equation, rothe_vector *u) {
  rothe_copy(u, equation->last_resort);
  rothe_add(self->change, 1, u, -1, equation->guess);
  for (int done = 0; done < FULL_ITERATIONS; done++) {
    ROTHE_TRY(next_iteration(self, system, equation, true, u));
    if (rothe_error_norm(system, self->update, u) <= iteration_share)
      return ROTHE_OK;
  }
  return no_convergence();
}

static rothe_status solve_afresh(corrector *self, rothe_system *system,
                                 const step_equation *equation, rothe_vector *u) {
  ROTHE_TRY(renew(self, system, equation, equation->guess, equation->rate));
  return modified_newton(self, system, equation, u);
}

rothe_status corrector_solve(corrector *self, rothe_system *system, const step_equation *equation,
                             rothe_vector *u) {
  self->change_norm = NAN;
  rothe_status status =
      serves(self, system, equation) ? modified_newton(self, system, equation, u) : ROTHE_RETRY;
  if (status == ROTHE_RETRY)
    status = solve_afresh(self, system, equation, u);
  if (status == ROTHE_RETRY && equation->last_resort && iterates(self))
    status = full_newton(self, system, equation, u);
  if (status != ROTHE_OK)
    corrector_reset(self);
  self->held.age++;
  return status;
}

bool corrector_is_watching(const corrector *self) {
  return self->traits & changing && self->traits & ROTHE_LINEAR_PART;
}

/* What the coefficients have gained since they were frozen is explicit. Once that is too much, the
   stiff modes grow, and the error estimate is the first to show it. */
void corrector_watch(corrector *self, double error) {
  if (error > 3 * self->held.quietest)
    self->held.alpha = 0;
  self->held.quietest = fmin(self->held.quietest, error);
}
