#include "stages.h"

#include <math.h>

void stages_create(stages *self, rothe_context *context, int terms) {
  self->newton = rothe_newton_new(context);
  for (int j = 0; j < terms; j++) {
    self->data[j] = rothe_work_vector(context);
    self->change[j] = rothe_work_vector(context);
    self->decoupled[j] = rothe_work_vector(context);
  }
  self->reference = rothe_work_vector(context);
  self->scratch[0] = rothe_work_vector(context);
  self->scratch[1] = rothe_work_vector(context);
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
static rothe_status linearize(void *state, rothe_system *system) {
  stages *self = state;
  const rothe_step *step = self->solving;
  const double theta = (self->rule->nodes[0] + 1) / 2;
  stages_value(self, theta, self->scratch[0]);
  stages_coefficient(self, theta, 1, 1 / step->length, self->scratch[1]);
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
static rothe_status solve_decoupled(stages *self, rothe_system *system, double length) {
  const collocation *rule = self->rule;
  for (int m = 0; m < rule->stages; m += 2) {
    const double alpha[2] = {rule->shifts[m][0] / length, rule->shifts[m][1] / length};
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

static rothe_status find_change(void *state, rothe_system *system, double matrix_length) {
  stages *self = state;
  ROTHE_TRY(find_residuals(self, system, self->solving));
  return solve_decoupled(self, system, matrix_length);
}

static void apply_change(void *state, double share) {
  const stages *self = state;
  for (int i = 0; i < self->rule->stages; i++)
    rothe_add(self->data[i], 1, self->data[i], share, self->change[i]);
  rothe_add(self->solving->end, 1, self->start, 1, self->data[self->rule->stages - 1]);
}

/* A norm costs nearly as much as a residual, so the first and the last stage speak for all. */
static double change_size(void *state, rothe_system *system, bool first) {
  const stages *self = state;
  const int last = self->rule->stages - 1;
  if (first)
    rothe_copy(self->reference, self->solving->end);
  return hypot(rothe_error_norm(system, self->change[last], self->reference),
               last > 0 ? rothe_error_norm(system, self->change[0], self->reference) : 0);
}

/* Tells the rules of one plugin apart. Checkpoints hold this number. */
static int formula_of(const collocation *rule) { return 5 * rule->terms + rule->stages; }

rothe_status stages_solve(stages *self, rothe_system *system, const rothe_step *step) {
  rothe_equations equations = {.size = sizeof equations,
                               .self = self,
                               .formula = formula_of(self->rule),
                               .length = step->length,
                               .inexact = self->inexact,
                               .linearize = linearize,
                               .find_update = find_change,
                               .apply_update = apply_change,
                               .update_size = change_size};
  self->solving = step;
  const rothe_status status = rothe_solve_equations(self->newton, system, step, &equations);
  self->matrix_length = equations.matrix_length;
  return status;
}
