#include "galerkin.h"

#include <math.h>

static const double longest_extrapolation = 10; /* in lengths of the last step */
static const double ceiling_growth = 1.15;      /* per step */
static const double rough_rate = 10; /* tau u' over the change in the step, for rough data */

void galerkin_create(galerkin *self, rothe_context *context, int degree, int dg_degree) {
  self->terms = degree + 1;
  collocation_init(&self->dg, false, dg_degree);
  if (degree > 0)
    collocation_init(&self->cgp, true, degree);
  stages_create(&self->step, context, self->terms);
  for (int j = 0; j < self->terms; j++)
    self->taylor[j] = rothe_history_vector(context, ROTHE_INCREMENT);
  rothe_history_scalars(context, &self->history, sizeof self->history);
}

void galerkin_extrapolate(const galerkin *self, double time, rothe_vector *out) {
  double powers[MAX_TERMS];
  for (int j = 0; j < self->terms; j++)
    powers[j] = pow(time / self->history.length, j + 1);
  rothe_combine(out, self->terms, powers, (const rothe_vector *const *)self->taylor);
}

typedef enum guess { CONSTANT, CHORD, POLYNOMIAL } guess;

/* Extrapolation magnifies whatever is not smooth, so it is given up where it has failed. */
static guess best_guess(const galerkin *self, const rothe_step *step) {
  if (step->first || step->length > longest_extrapolation * self->history.length)
    return CONSTANT;
  return self->history.failed_length > 0 || self->history.ceiling > 0 ? CHORD : POLYNOMIAL;
}

static rothe_status solve_from(galerkin *self, rothe_system *system, const rothe_step *step,
                               guess kind) {
  const collocation *rule = self->step.rule;
  for (int i = 0; i < rule->stages; i++) {
    const double time = rule->nodes[i] * step->length;
    rothe_vector *stage = self->step.data[i];
    if (kind == CONSTANT)
      rothe_combine(stage, 0, NULL, NULL);
    else
      galerkin_extrapolate(self, kind == CHORD ? -self->history.length : time, stage);
    if (kind == CHORD)
      rothe_add(stage, -time / self->history.length, stage, 0, stage);
  }
  return stages_solve(&self->step, system, step);
}

rothe_status galerkin_solve(galerkin *self, rothe_system *system, const collocation *rule,
                            rothe_step *step) {
  const guess kind = best_guess(self, step);
  self->step.rule = rule;
  self->step.start = step->start;
  step->order = rule->order;
  const rothe_status status = solve_from(self, system, step, kind);
  if (status != ROTHE_RETRY)
    return status;
  if (!step->fixed)
    self->history.failed_length = step->length;
  /* A fixed step cannot be shortened, so it gets a second chance with the safest guess. */
  return step->fixed && kind != CONSTANT ? solve_from(self, system, step, CONSTANT) : status;
}

/* The first step of cGP, which is given up if the data are too rough for its length. */
static rothe_status start_continuous(galerkin *self, rothe_system *system, rothe_step *step) {
  rothe_vector *rate = self->step.data[self->cgp.stages];
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  ROTHE_TRY(rothe_rate(system, step->time, step->start, rate));
  rothe_add(rate, step->length, rate, 0, rate);
  const rothe_status status = galerkin_solve(self, system, &self->cgp, step);
  if (status != ROTHE_OK && status != ROTHE_RETRY)
    return status;
  self->rough = status == ROTHE_RETRY ||
                rothe_error_norm(system, rate, step->end) >
                    rough_rate * rothe_error_norm(system, self->step.data[0], step->end);
  return self->rough ? galerkin_solve(self, system, &self->dg, step) : ROTHE_OK;
}

rothe_status galerkin_advance(galerkin *self, rothe_system *system, rothe_step *step) {
  self->rough = false;
  if (step->first && step->fixed)
    return start_continuous(self, system, step);
  if (step->first || self->history.damp)
    return galerkin_solve(self, system, &self->dg, step);
  rothe_add(self->step.data[self->cgp.stages], step->length / self->history.length, self->taylor[0],
            0, self->taylor[0]);
  return galerkin_solve(self, system, &self->cgp, step);
}

void galerkin_estimate(galerkin *self, rothe_system *system, rothe_step *step) {
  const collocation *rule = self->step.rule;
  step->error_order = rule->terms;
  if (step->fixed)
    return;
  stages_coefficient(&self->step, 0, rule->terms, rule->mean_size, self->step.scratch[0]);
  step->error = rothe_error_norm(system, self->step.scratch[0], step->end);
}

/* A controller that sees only a small error would go straight back to the step that failed. The
   ceiling starts at half of that, and rises until it is out of the way. */
static void limit_next_step(galerkin *self, rothe_step *step) {
  const double ceiling = self->history.failed_length > 0 ? self->history.failed_length / 2
                                                         : ceiling_growth * self->history.ceiling;
  self->history.failed_length = 0;
  self->history.ceiling = ceiling < 4 * step->length ? ceiling : 0;
  if (self->history.ceiling > 0 &&
      step->error * pow(ceiling / step->length, step->error_order) < 0.7)
    step->next_length = ceiling;
}

rothe_status galerkin_accept(void *state, rothe_system *system, rothe_step *step) {
  galerkin *self = state;
  (void)system;
  for (int j = 0; j < self->terms; j++)
    stages_coefficient(&self->step, 1, j + 1, 1, self->taylor[j]);
  limit_next_step(self, step);
  self->history.length = step->length;
  self->history.damp = self->rough;
  return ROTHE_OK;
}

rothe_status galerkin_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                  double theta, rothe_vector *out) {
  (void)system;
  (void)step;
  stages_value(&((galerkin *)state)->step, theta, out);
  return ROTHE_OK;
}
