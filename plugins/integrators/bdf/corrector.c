#include "corrector.h"

#include <float.h>
#include <math.h>
#include <rothe/newton.h>
#include <rothe/storage.h>

enum {
  MODIFIED_ITERATIONS = 5,
  TRIAL_ITERATIONS = 3, /* that acceleration takes to show its rate */
  FULL_ITERATIONS = 40,
  SEARCHING_ITERATIONS = 20, /* and its square if the step is given */
  LINE_TRIALS = 12,
  LONGEST_TRUST = 12 /* steps for which a measured contraction is believed */
};

static const unsigned changing = ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS;
static const double iteration_share = 0.1; /* of the tolerance */
/* Of that. What acceleration leaves is not smooth in time, and would shorten the steps. */
static const double accelerated_share = 0.3;
static const double usual_update = 5; /* the first of a step that passes, in tolerances */
/* Relative updates that are rounding error, and that may be if the matrix is ill-conditioned. */
static const double rounding = 1e4 * DBL_EPSILON, magnified_rounding = 1e-9;
static const double stalled_contraction = 0.2; /* at which the latter is put down to rounding */
static const double flat_enough = 0.2;         /* of the slope at the start of a line search */
/* With a search: what may be left of the first residual, and an update that no J can have hidden.
 */
static const double residual_share = 1e-2, negligible_update = 1e-6;
static const double stalest_alpha = 0.25; /* relative; the contraction of the smooth modes */

void corrector_create(corrector *self, rothe_context *context) {
  self->traits = rothe_traits(context);
  self->factorization_cost = self->traits & ROTHE_1D ? 3 : self->traits & ROTHE_2D ? 10 : 30;
  self->change = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->residual = rothe_work_vector(context);
  self->update = rothe_work_vector(context);
  rothe_history_scalars(context, &self->held, sizeof self->held);
  /* In 1D a new J costs hardly more than the iterations that it saves. */
  self->accelerates &= corrector_iterates(self) && !self->searches && !(self->traits & ROTHE_1D);
  self->mixer.context = context;
  if (self->accelerates)
    rothe_history_scalars(context, &self->accelerated, sizeof self->accelerated);
}

void corrector_reset(corrector *self) {
  self->held.alpha = self->held.drift = 0;
  self->held.unmeasured = LONGEST_TRUST;
}

void corrector_restart(corrector *self, rothe_system *system) {
  corrector_reset(self);
  if (self->accelerates)
    matrix_choice_restart(&self->accelerated.matrix, system);
}

bool corrector_iterates(const corrector *self) {
  return self->traits & changing && !(self->traits & ROTHE_LINEAR_PART);
}

static double alpha_mismatch(const corrector *self, const step_equation *equation) {
  return fabs(equation->alpha / self->held.alpha - 1);
}

/* J is given up once it has wasted what a new one costs, which is at most twice the best choice. */
bool corrector_serves(const corrector *self, const rothe_system *system,
                      const step_equation *equation) {
  return rothe_is_linearized(system) && self->held.alpha > 0 &&
         alpha_mismatch(self, equation) <= (corrector_iterates(self) ? stalest_alpha : 1e-9) &&
         self->held.wasted < self->factorization_cost;
}

rothe_status corrector_renew(corrector *self, rothe_system *system, const step_equation *equation,
                             const rothe_vector *u, const rothe_vector *rate) {
  ROTHE_TRY(rothe_linearize(system, equation->time, u, rate));
  /* With a longer step, J moves further and weighs more. */
  self->held.drift *= pow(fmax(self->held.alpha / equation->alpha, 1), 2);
  self->held.alpha = equation->alpha;
  self->held.made = equation->time;
  self->held.wasted = 0;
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
    ROTHE_TRY(corrector_renew(self, system, equation, u, self->rate));
  ROTHE_TRY(rothe_residual(system, equation->time, u, self->rate, self->residual));
  ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->update));
  rothe_add(self->change, 1, self->change, 1, self->update);
  rothe_add(u, 1, equation->guess, 1, self->change);
  return ROTHE_OK;
}

/* The norm of an update that has this size relative to the solution. */
static double norm_of_relative(const rothe_system *system, double size) {
  return fmin(size / rothe_relative_tolerance(system), iteration_share);
}

/* The time for which J has served, in units of 1 / alpha, plus 1 for the nonlinearity. */
static double age(const corrector *self, const step_equation *equation) {
  return 1 + fabs(equation->time - self->held.made) * self->held.alpha;
}

/* A J that is far too stiff makes every update look small, so now and then a measurement is due. */
static double expected_contraction(const corrector *self, const step_equation *equation) {
  if (self->held.unmeasured >= LONGEST_TRUST)
    return 1;
  const double steps = age(self, equation);
  return steps > self->held.trusted_age ? 0.5
                                        : self->held.drift * steps + alpha_mismatch(self, equation);
}

/* A small value may be luck, as when u turns round, so the old one is forgotten by degrees. */
static void learn_contraction(corrector *self, const step_equation *equation, double contraction) {
  const double of_jacobian = fmax(contraction - alpha_mismatch(self, equation), contraction / 4);
  self->held.drift = fmax(of_jacobian / age(self, equation), self->held.drift / 2);
  self->held.unmeasured = 0;
  self->held.trusted_age = 3 * age(self, equation) - 2;
}

/* What the iteration leaves must not drown the first update of the next step. That is about as
   large as this one's if the steps are given, and a few times the tolerance otherwise. */
static double iteration_limit(const step_equation *equation, double first_update) {
  return equation->last_resort ? iteration_share * first_update / equation->magnification
                               : fmin(iteration_share, usual_update / equation->magnification);
}

typedef struct unknown {
  corrector *solver;
  const step_equation *equation;
  rothe_vector *u;
} unknown;

static bool is_rounding(const rothe_system *system, double size, double contraction) {
  return size <= norm_of_relative(system, contraction > stalled_contraction ? magnified_rounding
                                                                            : rounding);
}

/* One iteration of rothe_iterate, which also learns how well J serves. */
static rothe_status improve(void *data, rothe_system *system, rothe_iteration *iteration) {
  const unknown *sought = data;
  corrector *self = sought->solver;
  double size = 0;
  if (iteration->count == 1) {
    ROTHE_TRY(first_iteration(self, system, sought->equation, sought->u));
    size = self->change_norm = rothe_error_norm(system, self->change, sought->u);
    iteration->goal = iteration_limit(sought->equation, size);
  } else {
    ROTHE_TRY(next_iteration(self, system, sought->equation, false, sought->u));
    size = rothe_error_norm(system, self->update, sought->u);
    const double contraction = size / iteration->update_size;
    if (contraction > stalled_contraction && size <= norm_of_relative(system, magnified_rounding)) {
      iteration->update_size = 0;
      return ROTHE_OK;
    }
    /* An iteration is wasted if the one before would not have been enough, had this been known. */
    self->held.wasted += !(size <= (1 - contraction) * iteration->goal);
    if (iteration->count == 2)
      learn_contraction(self, sought->equation, contraction);
  }
  iteration->update_size = size <= norm_of_relative(system, rounding) ? 0 : size;
  return ROTHE_OK;
}

static bool is_within(double goal, double size, double contraction) {
  return size * contraction <= (1 - contraction) * goal;
}

/* Only the iterations beyond those that a new factorisation took count as wasted. */
static void note_iterations(corrector *self, bool afresh, int taken, int needed) {
  if (afresh)
    self->accelerated.fresh_iterations = needed;
  self->held.wasted += (int)fmax(needed - self->accelerated.fresh_iterations, 0);
  matrix_choice_note(&self->accelerated.matrix, taken);
}

/* Its first updates may grow, which ends rothe_iterate. It gives up when, at its best rate so far,
   the iterations that are left would not reach the goal. */
static rothe_status accelerated_newton(corrector *self, rothe_system *system,
                                       const step_equation *equation, bool afresh,
                                       rothe_vector *u) {
  ROTHE_TRY(first_iteration(self, system, equation, u));
  double last = self->change_norm = rothe_error_norm(system, self->change, u), best = INFINITY;
  const double first = last, goal = accelerated_share * iteration_limit(equation, first);
  if (is_rounding(system, last, 0) || is_within(goal, last, expected_contraction(self, equation))) {
    note_iterations(self, afresh, 1, 1);
    return ROTHE_OK;
  }
  self->change_norm = NAN;
  anderson_begin(&self->mixer, system, self->change);
  for (int count = 2; count <= ANDERSON_DEPTH; count++) {
    rothe_add(self->rate, 1, equation->rate, equation->alpha, self->change);
    ROTHE_TRY(rothe_residual(system, equation->time, u, self->rate, self->residual));
    ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->update));
    const double size = rothe_error_norm(system, self->update, u), contraction = size / last;
    anderson_advance(&self->mixer, system, self->update, self->change);
    rothe_add(u, 1, equation->guess, 1, self->change);
    const bool is_noise = is_rounding(system, size, contraction);
    if (count == 2 && !is_noise)
      learn_contraction(self, equation, contraction);
    const double mean = pow(size / first, 1.0 / (count - 1)); /* the last ratio may be luck */
    if (is_noise || is_within(goal, size, fmax(contraction, mean))) {
      note_iterations(self, afresh, count, count - is_within(goal, last, contraction));
      return ROTHE_OK;
    }
    best = fmin(best, contraction);
    if (count > TRIAL_ITERATIONS &&
        !is_within(goal, size * pow(best, ANDERSON_DEPTH - count), best))
      break;
    last = size;
  }
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

static rothe_status modified_newton(corrector *self, rothe_system *system,
                                    const step_equation *equation, bool afresh, rothe_vector *u) {
  if (afresh)
    ROTHE_TRY(corrector_renew(self, system, equation, equation->guess, equation->rate));
  if ((afresh && !(self->traits & ROTHE_NONLINEAR)) || !corrector_iterates(self))
    return first_iteration(self, system, equation, u);
  if (self->accelerates)
    return accelerated_newton(self, system, equation, afresh, u);
  rothe_iteration iteration = {sizeof iteration, &(unknown){self, equation, u}, improve,
                               .most_iterations = MODIFIED_ITERATIONS,
                               .contraction = expected_contraction(self, equation)};
  return rothe_iterate(system, &iteration);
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
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

/* For diffusion and sinks the residual is the gradient of a convex energy. Bisection finds where
   its slope along the update has nearly vanished, and moves u there. */
static rothe_status search_line(corrector *self, rothe_system *system,
                                const step_equation *equation, rothe_vector *u) {
  const double slope = rothe_virtual_work(system, self->update, self->residual);
  double short_of = 0, beyond = 1, share = 1, taken = 0;
  for (int trial = 0; trial < LINE_TRIALS; trial++) {
    rothe_add(self->change, 1, self->change, share - taken, self->update);
    taken = share;
    rothe_add(u, 1, equation->guess, 1, self->change);
    rothe_add(self->rate, 1, equation->rate, equation->alpha, self->change);
    ROTHE_TRY(rothe_residual(system, equation->time, u, self->rate, self->residual));
    const double left = rothe_virtual_work(system, self->update, self->residual) / slope;
    if (!(slope > 0) || fabs(left) < flat_enough || (trial == 0 && left > 0))
      break;
    *(left > 0 ? &short_of : &beyond) = share;
    share = (short_of + beyond) / 2;
  }
  return ROTHE_OK;
}

static double residual_size(const corrector *self, rothe_system *system) {
  return sqrt(rothe_virtual_work(system, self->residual, self->residual));
}

/* Newton's method jumps to and fro across a steep ramp in F, however short the step. With a line
   search it lands on the ramp. A J from there makes every update small, even after the solution has
   left the ramp, so it is the residual that must have fallen. */
static rothe_status searching_newton(corrector *self, rothe_system *system,
                                     const step_equation *equation, rothe_vector *u) {
  rothe_copy(u, equation->last_resort ? equation->last_resort : equation->guess);
  rothe_impose(system, equation->time, u);
  rothe_add(self->change, 1, u, -1, equation->guess);
  rothe_add(self->rate, 1, equation->rate, equation->alpha, self->change);
  ROTHE_TRY(rothe_residual(system, equation->time, u, self->rate, self->residual));
  const double first = residual_size(self, system);
  const int most = SEARCHING_ITERATIONS * (equation->last_resort ? SEARCHING_ITERATIONS : 1);
  bool keeps_matrix = corrector_serves(self, system, equation);
  for (int done = 0; done < most; done++) {
    const double before = residual_size(self, system);
    if (!keeps_matrix)
      ROTHE_TRY(corrector_renew(self, system, equation, u, self->rate));
    ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->update));
    ROTHE_TRY(search_line(self, system, equation, u));
    const double size = rothe_error_norm(system, self->update, u);
    const double after = residual_size(self, system);
    if (size <= fmax(negligible_update, norm_of_relative(system, rounding)) ||
        (after <= residual_share * first && size <= iteration_share))
      return ROTHE_OK;
    keeps_matrix = after <= stalest_alpha * before;
  }
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

rothe_status corrector_solve(corrector *self, rothe_system *system, const step_equation *equation,
                             rothe_vector *u) {
  self->change_norm = NAN;
  if (self->searches && corrector_iterates(self)) {
    const rothe_status searched = searching_newton(self, system, equation, u);
    if (searched != ROTHE_OK)
      corrector_reset(self);
    return searched;
  }
  if (self->accelerates)
    matrix_choice_review(&self->accelerated.matrix, system);
  rothe_status status = corrector_serves(self, system, equation)
                            ? modified_newton(self, system, equation, false, u)
                            : ROTHE_RETRY;
  if (status == ROTHE_RETRY)
    status = modified_newton(self, system, equation, true, u);
  if (status == ROTHE_RETRY && matrix_choice_give_up(&self->accelerated.matrix, system))
    status = modified_newton(self, system, equation, true, u);
  if (status == ROTHE_RETRY && equation->last_resort && corrector_iterates(self))
    status = full_newton(self, system, equation, u);
  if (status != ROTHE_OK)
    corrector_reset(self);
  return status;
}

bool corrector_is_watching(const corrector *self) {
  return self->traits & changing && self->traits & ROTHE_LINEAR_PART;
}

void corrector_accept(corrector *self) { self->held.unmeasured++; }

/* What the coefficients have gained since they were frozen is explicit. Once that is too much, the
   stiff modes grow. The error is the first to show it, and a probe tells it from other causes. An
   old M adds to the error long before that. */
void corrector_watch(corrector *self, rothe_system *system, const step_equation *equation,
                     const rothe_vector *u, const rothe_vector *error, double size) {
  const bool grown = size > 3 * self->held.quietest;
  double contraction = 0;
  self->held.quietest = grown ? size : fmin(self->held.quietest, size);
  if (!grown)
    return;
  if (self->traits & ROTHE_VARYING_MASS ||
      corrector_probe(self, system, equation, u, error, &contraction) != ROTHE_OK ||
      contraction * equation->magnification > 1)
    self->held.alpha = 0;
}

rothe_status corrector_probe(corrector *self, rothe_system *system, const step_equation *equation,
                             const rothe_vector *u, const rothe_vector *direction,
                             double *contraction) {
  rothe_add(self->change, 1, u, -1, equation->guess);
  rothe_add(self->rate, 1, equation->rate, equation->alpha, self->change);
  ROTHE_TRY(rothe_residual(system, equation->time, u, self->rate, self->residual));
  rothe_add(self->rate, 1, self->rate, equation->alpha, direction);
  rothe_add(self->change, 1, u, 1, direction);
  ROTHE_TRY(rothe_residual(system, equation->time, self->change, self->rate, self->update));
  rothe_add(self->residual, 1, self->update, -1, self->residual);
  ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->update));
  rothe_add(self->update, 1, self->update, 1, direction);
  *contraction = rothe_error_norm(system, self->update, u) / rothe_error_norm(system, direction, u);
  return ROTHE_OK;
}
