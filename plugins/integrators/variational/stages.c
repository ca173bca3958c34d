#include "stages.h"

#include <math.h>

enum { MAX_ITERATIONS = 8, MAX_FIXED_ITERATIONS = 300 };

/* The part of the tolerance left to the iteration. It is small because the values at the nodes are
   far more exact than the estimate says, and because these errors add up unseen. */
static const double newton_share = 0.03;
static const double rounding = 1e-14; /* relative to the solution */
/* Factorisations are kept while the contraction, and the change of the step, stay below this. */
static const double good_contraction = 0.2;
static const double unknown_contraction = 0.5, least_relaxation = 1.0 / 32;

void stages_create(stages *self, rothe_context *context, int terms) {
  self->linear =
      !(rothe_traits(context) & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS));
  for (int j = 0; j < terms; j++) {
    self->data[j] = rothe_work_vector(context);
    self->change[j] = rothe_work_vector(context);
    self->decoupled[j] = rothe_work_vector(context);
  }
  self->reference = rothe_work_vector(context);
  self->scratch[0] = rothe_work_vector(context);
  self->scratch[1] = rothe_work_vector(context);
  rothe_history_scalars(context, &self->held, sizeof self->held);
}

/* Tells the rules of one plugin apart. */
static int formula_of(const stages *self) {
  return self->rule->terms * MAX_TERMS + self->rule->stages;
}

static void combine(rothe_vector *out, int count, const double *weights,
                    rothe_vector *const *vectors) {
  rothe_combine(out, count, weights, (const rothe_vector *const *)vectors);
}

void stages_coefficient(const stages *self, double theta, int power, double scale,
                        rothe_vector *out) {
  double weights[MAX_TERMS];
  collocation_weights(self->rule, theta, power, weights);
  for (int j = 0; j < self->rule->terms; j++)
    weights[j] *= scale;
  combine(out, self->rule->terms, weights, self->data);
}

void stages_value(const stages *self, double theta, rothe_vector *out) {
  stages_coefficient(self, theta, 0, 1, out);
  rothe_add(out, 1, out, 1, self->start);
}

/* In the midst of the stages, where one J is closest to all of theirs. */
static rothe_status linearize(stages *self, rothe_system *system, const rothe_step *step) {
  const double theta = (self->rule->nodes[0] + 1) / 2;
  stages_value(self, theta, self->scratch[0]);
  stages_coefficient(self, theta, 1, 1 / step->length, self->scratch[1]);
  self->held.formula = formula_of(self);
  self->held.length = step->length;
  self->held.contraction = unknown_contraction;
  return rothe_linearize(system, step->time + theta * step->length, self->scratch[0],
                         self->scratch[1]);
}

static rothe_status find_residuals(stages *self, rothe_system *system, const rothe_step *step) {
  for (int i = 0; i < self->rule->stages; i++) {
    const double theta = self->rule->nodes[i];
    rothe_add(self->scratch[0], 1, self->start, 1, self->data[i]);
    stages_coefficient(self, theta, 1, 1 / step->length, self->scratch[1]);
    ROTHE_TRY(rothe_residual(system, step->time + theta * step->length, self->scratch[0],
                             self->scratch[1], self->change[i]));
  }
  return ROTHE_OK;
}

/* Turns the residuals in `change` into the Newton correction. */
static rothe_status solve_decoupled(stages *self, rothe_system *system) {
  const collocation *rule = self->rule;
  for (int m = 0; m < rule->stages; m += 2) {
    const double alpha[2] = {rule->shifts[m][0] / self->held.length,
                             rule->shifts[m][1] / self->held.length};
    const bool pair = m + 1 < rule->stages;
    for (int part = 0; part <= pair; part++)
      combine(self->scratch[part], rule->stages, rule->forward[m + part], self->change);
    ROTHE_TRY(pair ? rothe_solve_complex(system, alpha, (const rothe_vector *const *)self->scratch,
                                         self->decoupled + m)
                   : rothe_solve(system, alpha[0], self->scratch[0], self->decoupled[m]));
  }
  for (int i = 0; i < rule->stages; i++)
    combine(self->change[i], rule->stages, rule->backward[i], self->decoupled);
  return ROTHE_OK;
}

static void apply_change(stages *self, const rothe_step *step, double share) {
  for (int i = 0; i < self->rule->stages; i++)
    rothe_add(self->data[i], 1, self->data[i], share, self->change[i]);
  rothe_add(step->end, 1, self->start, 1, self->data[self->rule->stages - 1]);
}

static rothe_status correct(stages *self, rothe_system *system, const rothe_step *step,
                            double relaxation) {
  ROTHE_TRY(find_residuals(self, system, step));
  ROTHE_TRY(solve_decoupled(self, system));
  apply_change(self, step, relaxation);
  return ROTHE_OK;
}

/* A norm costs nearly as much as a residual, so the first and the last stage speak for all. */
static double change_size(const stages *self, rothe_system *system) {
  const int last = self->rule->stages - 1;
  return hypot(rothe_error_norm(system, self->change[last], self->reference),
               last > 0 ? rothe_error_norm(system, self->change[0], self->reference) : 0);
}

/* The error that is left after `more` further iterations, if each contracts alike. */
static double error_left(double size, double contraction, int more) {
  return contraction < 1 ? size * pow(contraction, more + 1) / (1 - contraction) : INFINITY;
}

typedef enum verdict { CONVERGED, GO_ON, TOO_SLOW } verdict;

/* `count` iterations have used this linearisation. With a fixed step nothing says how exact the
   step is, so the iteration goes on until rounding, or a kink in F, stalls it. */
static verdict judge(const stages *self, const rothe_system *system, const rothe_step *step,
                     double size, int count) {
  const double noise = rounding / rothe_relative_tolerance(system);
  const double goal = step->fixed && !self->inexact ? noise : fmax(noise, newton_share);
  if (size <= noise || error_left(size, self->held.contraction, 0) <= goal)
    return CONVERGED;
  if (count == 1)
    return GO_ON;
  if (self->held.contraction > 0.9 && size <= fmax(1e3 * noise, 1e-2 * newton_share))
    return CONVERGED;
  if (step->fixed)
    return self->held.contraction > 2 * good_contraction && count > 1 + (self->held.contraction < 1)
               ? TOO_SLOW
               : GO_ON;
  return error_left(size, self->held.contraction, MAX_ITERATIONS - count) > goal ? TOO_SLOW : GO_ON;
}

/* Where a fresh J does not help and the step cannot be shortened, only a share of each correction
   is taken. The iteration then contracts by 1 - share at best. */
static double relax(double share, double contraction) {
  return contraction > 1 - share / 8 ? fmax(share / 2, least_relaxation) : fmin(1.3 * share, 1);
}

static rothe_status iterate(stages *self, rothe_system *system, const rothe_step *step,
                            bool fresh) {
  double previous = 0, relaxation = 1;
  for (int total = 0, count = 1; total < MAX_FIXED_ITERATIONS; total++, count++) {
    ROTHE_TRY(correct(self, system, step, relaxation));
    if (total == 0) /* iterates that diverge must not loosen the tolerance */
      rothe_copy(self->reference, step->end);
    const double size = change_size(self, system);
    self->held.measured = count > 1;
    if (self->held.measured)
      self->held.contraction = size / previous;
    previous = size;
    const verdict found = judge(self, system, step, size, count);
    if (found == CONVERGED)
      return ROTHE_OK;
    if (found == GO_ON)
      continue;
    if (fresh && !step->fixed)
      break;
    if (self->held.contraction >= 1)
      apply_change(self, step, -relaxation);
    if (fresh)
      relaxation = relax(relaxation, self->held.contraction);
    ROTHE_TRY(linearize(self, system, step));
    fresh = true;
    count = 0;
  }
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

/* A shift that belongs to another length slows the iteration by their relative difference. */
static bool keep_factorizations(stages *self, const rothe_system *system, const rothe_step *step) {
  if (self->linear || step->first || self->held.formula != formula_of(self) ||
      !rothe_is_linearized(system))
    return false;
  const double mismatch = fabs(self->held.length / step->length - 1);
  if (mismatch > good_contraction ||
      (self->held.measured && self->held.contraction > good_contraction))
    return false;
  /* J has aged since the contraction was measured, so trust that less with each step, until a
     second iteration measures it again. */
  self->held.contraction = fmax(mismatch, fmin(fmax(2 * self->held.contraction, 1e-3), 1));
  return true;
}

rothe_status stages_solve(stages *self, rothe_system *system, const rothe_step *step) {
  const bool kept = keep_factorizations(self, system, step);
  if (!kept)
    ROTHE_TRY(linearize(self, system, step));
  const rothe_status status =
      self->linear ? correct(self, system, step, 1) : iterate(self, system, step, !kept);
  if (status != ROTHE_OK)
    self->held.formula = 0;
  return status;
}
