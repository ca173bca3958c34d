#include "multistep.h"

#include <math.h>

const rothe_option multistep_options[] = {
    {"order", ROTHE_INTEGER, offsetof(multistep, order), "5",
     "of every step if the steps are given, and otherwise the highest", .least = 1,
     .most = MAX_ORDER},
    {0}};

rothe_status multistep_create(void *state, rothe_context *context) {
  multistep *self = state;
  corrector_create(&self->solver, context);
  selection_create(&self->chooser, context, self->order, self->solver.factorization_cost / 2);
  starter_create(&self->start, context, self->order);
  self->guess = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->error = rothe_work_vector(context);
  self->jump = rothe_work_vector(context);
  for (int j = 0; j < self->order; j++)
    self->past[j] = rothe_history_vector(context, ROTHE_STATE);
  rothe_history_scalars(context, &self->held, sizeof self->held);
  return ROTHE_OK;
}

/* The states from the start of the step backwards, or from its end. */
static polynomial known_states(const multistep *self, const rothe_step *step, bool with_end) {
  polynomial states = {0};
  if (with_end)
    polynomial_append(&states, step->length, step->end);
  polynomial_append(&states, 0, step->start);
  for (int j = 0; j < self->held.count; j++)
    polynomial_append(&states, self->held.time[j], self->past[j]);
  return states;
}

static double equal_step_alpha(int order, double length) {
  double sum = 0;
  for (int j = 1; j <= order; j++)
    sum += 1 / (j * length);
  return sum;
}

static double exact_alpha(const polynomial *states, int order, double length) {
  double sum = 0;
  for (int j = 0; j < order; j++)
    sum += 1 / (length - states->time[j]);
  return sum;
}

/* The alpha that is factorised already will do if it is close enough to keep the formula stable. */
static double choose_alpha(const multistep *self, const polynomial *states,
                           const rothe_step *step) {
  if (step->fixed)
    return exact_alpha(states, step->order, step->length);
  const double alpha = equal_step_alpha(step->order, step->length), held = self->solver.held.alpha;
  return fabs(held / alpha - 1) <= 0.2 / step->order ? held : alpha;
}

static rothe_status invent_past(multistep *self, rothe_system *system, const rothe_step *step) {
  const int order = step->fixed ? self->order : 1;
  polynomial fit;
  corrector_reset(&self->solver);
  selection_reset(&self->chooser);
  ROTHE_TRY(starter_fit(&self->start, &self->solver, system, step, order,
                        equal_step_alpha(order, step->length), &fit));
  self->held.count = order;
  self->held.new_mesh = false;
  for (int j = 0; j < order; j++) {
    self->held.time[j] = -(j + 1) * step->length;
    polynomial_value(&fit, self->held.time[j], self->past[j]);
  }
  return ROTHE_OK;
}

/* The explicit part is evaluated at the guess. One degree less keeps the order and doubles the
   stable step, but a mass matrix that is out of date would then cost an order. */
static bool guesses_lower(const multistep *self) {
  return (self->solver.traits & (ROTHE_LINEAR_PART | ROTHE_VARYING_MASS)) == ROTHE_LINEAR_PART;
}

static void predict(multistep *self, const polynomial *predictor, double length, double alpha) {
  const polynomial guess = polynomial_head(predictor, predictor->count - guesses_lower(self));
  double weights[MAX_NODES] = {0};
  polynomial_value(&guess, length, self->guess);
  polynomial_weigh_value(&guess, length, alpha, weights);
  polynomial_weigh_value(predictor, length, -alpha, weights);
  polynomial_weigh_slope(predictor, length, weights);
  rothe_combine(self->rate, predictor->count, weights, predictor->value);
}

/* On a new mesh the stiff modes jump to their new balance. That is no error of the step, so it is
   split off: (alpha M - J)^-1 alpha M keeps the smooth modes alone. */
static rothe_status split_jump(multistep *self, rothe_system *system) {
  const double alpha = self->solver.held.alpha;
  rothe_apply_mass(system, self->error, self->rate);
  rothe_add(self->rate, alpha, self->rate, 0, self->rate);
  ROTHE_TRY(rothe_solve(system, alpha, self->rate, self->jump));
  rothe_swap(self->error, self->jump);
  rothe_add(self->jump, 1, self->jump, -1, self->error);
  return ROTHE_OK;
}

/* The formula's defect is a multiple of u - P(t) (Brenan, Campbell and Petzold 1996, chapter 5). */
static rothe_status estimate(multistep *self, rothe_system *system, const polynomial *predictor,
                             double alpha, rothe_step *step) {
  const double tau = step->length;
  const double factor = tau * fmax(1 / (tau - predictor->time[step->order]),
                                   fabs(alpha - exact_alpha(predictor, step->order + 1, tau)));
  double norm = self->solver.change_norm;
  if (isnan(norm) || self->held.new_mesh) {
    polynomial_value(predictor, tau, self->error);
    rothe_add(self->error, 1, step->end, -1, self->error);
    if (self->held.new_mesh)
      ROTHE_TRY(split_jump(self, system));
    norm = rothe_error_norm(system, self->error, step->end);
  }
  step->error = factor * norm;
  /* The past steps do not shrink with a repeated one, so its error falls more slowly. */
  step->error_order = step->error > 1 && !step->first ? 1 + step->order / 2.0 : step->order + 1;
  return ROTHE_OK;
}

rothe_status multistep_attempt(void *state, rothe_system *system, rothe_step *step) {
  multistep *self = state;
  self->held.new_mesh |= !rothe_is_linearized(system) && !step->fixed;
  if (step->first)
    ROTHE_TRY(invent_past(self, system, step));
  step->order = step->fixed ? self->order : selection_order(&self->chooser, step);
  const polynomial states = known_states(self, step, false);
  const polynomial predictor = polynomial_head(&states, step->order + 1);
  const double alpha = choose_alpha(self, &predictor, step);
  predict(self, &predictor, step->length, alpha);
  const step_equation equation = {step->time + step->length, alpha, self->guess, self->rate,
                                  step->fixed ? step->start : NULL};
  ROTHE_TRY(corrector_solve(&self->solver, system, &equation, step->end));
  if (step->fixed && !corrector_is_watching(&self->solver))
    return ROTHE_OK;
  return estimate(self, system, &predictor, alpha, step);
}

/* The past takes part in a jump, so that later differences do not see it. */
rothe_status multistep_accept(void *state, rothe_system *system, rothe_step *step) {
  multistep *self = state;
  polynomial states = known_states(self, step, true);
  rothe_copy(self->guess, step->start);
  states.value[1] = self->guess;
  for (int j = -1; self->held.new_mesh && j < self->held.count; j++) {
    rothe_vector *moved = j < 0 ? self->guess : self->past[j];
    rothe_add(moved, 1, moved, 1, self->jump);
  }
  self->held.new_mesh = false;
  if (corrector_is_watching(&self->solver))
    corrector_watch(&self->solver, step->error);
  if (!step->fixed)
    selection_accept(&self->chooser, system, &states, step);
  self->held.count += self->held.count < self->order;
  for (int j = self->held.count - 1; j >= 0; j--) {
    rothe_swap(self->past[j], j > 0 ? self->past[j - 1] : self->guess);
    self->held.time[j] = states.time[j + 1] - step->length;
  }
  return ROTHE_OK;
}

rothe_status multistep_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                   double theta, rothe_vector *out) {
  (void)system;
  const polynomial states = known_states(state, step, true);
  const polynomial through = polynomial_head(&states, step->order + 1);
  polynomial_value(&through, theta * step->length, out);
  return ROTHE_OK;
}
