#include "multistep.h"

#include "enthalpy.h"
#include <math.h>
#include <rothe/storage.h>

/* Given steps between two checks of stability. A wave grows at most 14-fold in its period. */
enum { WATCH_PERIOD = 2, WAVE_PERIOD = 8 };

/* Equal steps have room only if the controller aims well below the tolerance. */
static const double caution = 3;

const rothe_option multistep_options[] = {
    {"order", ROTHE_INTEGER, offsetof(multistep, order), NULL,
     "of every step if the steps are given, and otherwise the highest; 5 where that is stable",
     .least = 1, .most = MAX_ORDER},
    {"line_search", ROTHE_BOOLEAN, offsetof(multistep, solver.searches), "false",
     .help = "in Newton's method, for steep ramps; the host sets it for switches and roots"},
    {"accelerate", ROTHE_BOOLEAN, offsetof(multistep, solver.accelerates), "true",
     .help =
         "in 2D and 3D: Anderson acceleration, and the linear part for J while that is cheaper"},
    {0}};

rothe_status multistep_create(void *state, rothe_context *context) {
  multistep *self = state;
  self->max_order = self->order ? self->order : MAX_ORDER;
  self->context = context;
  corrector_create(&self->solver, context);
  selection_create(&self->chooser, context, self->max_order, self->solver.factorization_cost / 2);
  start_vectors_create(&self->start.states, context, self->max_order);
  self->guess = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->error = rothe_work_vector(context);
  modes_create(&self->spectrum, context);
  for (int j = 0; j < self->max_order; j++)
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

static void create_stored(multistep *self) {
  for (int j = 0; j <= self->max_order; j++)
    self->stored.past[j] = rothe_work_vector(self->context);
  self->stored.guess = rothe_work_vector(self->context);
  self->stored.rate = rothe_work_vector(self->context);
  self->solver.stored = rothe_work_vector(self->context);
  start_vectors_create(&self->start.stored, self->context, self->max_order);
}

/* They cannot be carried to a new mesh, and so come from the states again. */
static rothe_status recall_stored(multistep *self, rothe_system *system, const rothe_step *step) {
  const polynomial states = known_states(self, step, false);
  if (!self->stored.rate)
    create_stored(self);
  if (self->stored.known && !step->new_mesh && !step->first)
    return ROTHE_OK;
  for (int j = 0; j < (step->first ? 1 : states.count); j++)
    ROTHE_TRY(
        rothe_stored(system, step->time + states.time[j], states.value[j], self->stored.past[j]));
  self->stored.known = true;
  return ROTHE_OK;
}

static void predict_stored(multistep *self, polynomial predictor, double length) {
  for (int j = 0; j < predictor.count; j++)
    predictor.value[j] = self->stored.past[j];
  polynomial_value(&predictor, length, self->stored.guess);
  polynomial_slope(&predictor, length, self->stored.rate);
}

static void remember_stored(multistep *self) {
  for (int j = self->max_order; j > 0; j--)
    rothe_swap(self->stored.past[j], self->stored.past[j - 1]);
  rothe_swap(self->stored.past[0], self->solver.stored);
}

static rothe_status invent_past(multistep *self, rothe_system *system, const rothe_step *step,
                                int order) {
  corrector_restart(&self->solver, system);
  selection_reset(&self->chooser);
  ROTHE_TRY(starter_fit(&self->start, &self->solver, system, step, order,
                        equal_step_alpha(order, step->length), self->stored.past[0]));
  self->held.count = self->held.given_order = order;
  for (int j = 0; j < order; j++) {
    self->held.time[j] = -(j + 1) * step->length;
    polynomial_value(&self->start.states.fit, self->held.time[j], self->past[j]);
    if (self->stored.rate)
      polynomial_value(&self->start.stored.fit, self->held.time[j], self->stored.past[j + 1]);
  }
  return ROTHE_OK;
}

/* Beyond a kink of the stored amount the past tells nothing, and an invented one would bring in
   heat. So given steps then start with order 1 and go on with order 2, unless the user has named an
   order. */
static bool falls_at_kink(const multistep *self) { return self->solver.met_kink && !self->order; }

static rothe_status start(multistep *self, rothe_system *system, const rothe_step *step) {
  self->solver.met_kink = false;
  ROTHE_TRY(invent_past(self, system, step, step->fixed ? self->max_order : 1));
  return step->fixed && falls_at_kink(self) ? invent_past(self, system, step, 1) : ROTHE_OK;
}

/* The explicit part is evaluated at the guess. One degree less keeps the order and doubles the
   stable step. But an old M would then cost an order, and an algebraic equation would lag by more
   than the error estimate. */
static bool guesses_lower(const multistep *self) {
  const unsigned decisive = ROTHE_LINEAR_PART | ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS;
  return (self->solver.traits & decisive) == ROTHE_LINEAR_PART;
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

/* error = u - P(t). */
static void find_error(multistep *self, const polynomial *predictor, const rothe_step *step) {
  if (guesses_lower(self))
    polynomial_value(predictor, step->length, self->error);
  rothe_add(self->error, 1, step->end, -1, guesses_lower(self) ? self->error : self->guess);
}

/* The formula is applied to S, which may bend where u does not. The matrix of the step turns its
   defect into an error of u. */
static rothe_status estimate_stored(multistep *self, rothe_system *system, double factor,
                                    rothe_step *step) {
  corrector *solver = &self->solver;
  rothe_add(solver->residual, solver->held.alpha, solver->stored, -solver->held.alpha,
            self->stored.guess);
  ROTHE_TRY(rothe_solve(system, solver->held.alpha, solver->residual, solver->update));
  step->error = fmax(step->error, factor * rothe_error_norm(system, solver->update, step->end));
  return ROTHE_OK;
}

/* The formula's defect is a multiple of u - P(t) : `excess` times it, which for equal steps is
   1 / ((k + 1) tau). Where that happens to vanish, the formula with variable coefficients counts.
 */
static rothe_status estimate(multistep *self, rothe_system *system, const polynomial *predictor,
                             rothe_step *step) {
  const double tau = step->length, known = self->solver.change_norm;
  const double excess = self->equation.alpha - exact_alpha(predictor, step->order + 1, tau);
  const double factor = tau * fmax(1 / (tau - predictor->time[step->order]), fabs(excess));
  step->error = factor * (isnan(known) ? rothe_error_norm(system, self->error, step->end) : known);
  if (step->differenced)
    ROTHE_TRY(estimate_stored(self, system, factor, step));
  step->caution = caution;
  /* The past steps do not shrink with a repeated one, so its error falls more slowly. */
  step->error_order = step->error > 1 && !step->first ? 1 + step->order / 2.0 : step->order + 1;
  return ROTHE_OK;
}

rothe_status multistep_attempt(void *state, rothe_system *system, rothe_step *step) {
  multistep *self = state;
  step->differenced = rothe_has_storage(system);
  if (step->differenced)
    ROTHE_TRY(recall_stored(self, system, step));
  if (step->first)
    ROTHE_TRY(start(self, system, step));
  step->order = step->fixed ? self->held.given_order : selection_order(&self->chooser, step);
  const polynomial states = known_states(self, step, false);
  const polynomial predictor = polynomial_head(&states, step->order + 1);
  const double alpha = choose_alpha(self, &predictor, step);
  predict(self, &predictor, step->length, alpha);
  if (step->differenced)
    predict_stored(self, predictor, step->length);
  self->equation = (step_equation){.time = step->time + step->length,
                                   .alpha = alpha,
                                   .guess = self->guess,
                                   .rate = self->rate,
                                   .stored_guess = self->stored.guess,
                                   .stored_rate = self->stored.rate,
                                   .magnification = ldexp(2, step->order),
                                   .last_resort = step->fixed ? step->start : NULL};
  ROTHE_TRY(solve_step_equation(&self->solver, system, &self->equation, step->end));
  if (!step->fixed || (self->held.given_steps + 1) % WATCH_PERIOD == 0)
    find_error(self, &predictor, step);
  return step->fixed ? ROTHE_OK : estimate(self, system, &predictor, step);
}

/* A mode that the explicit part makes unstable soon dominates the error, so that is where to look.
   A probe that fails has learnt nothing, and does not undo the step. */
static void check_stability(multistep *self, rothe_system *system, const rothe_step *step) {
  const double weight = self->equation.alpha * step->length * (guesses_lower(self) ? 1 : 2);
  double contraction = 0;
  if (corrector_probe(&self->solver, system, &self->equation, step->end, self->error,
                      &contraction) == ROTHE_OK)
    selection_note_stiffness(&self->chooser, step, weight * contraction);
}

/* Orders 3 to 5 magnify weakly damped waves. Left alone, these grow until the mesh follows them. */
static double unstable_frequency(multistep *self, rothe_system *system, const rothe_step *step) {
  if (step->order < 3 || !(self->solver.traits & ROTHE_UNSYMMETRIC))
    return 0;
  return modes_wave(&self->spectrum, system, self->solver.held.alpha, self->error, step->end,
                    UNSTABLE_PHASE / step->length);
}

static void plan_chosen_step(multistep *self, rothe_system *system, const polynomial *states,
                             rothe_step *step) {
  const bool troubled = selection_is_troubled(step);
  if (self->solver.traits & ROTHE_LINEAR_PART && troubled)
    check_stability(self, system, step);
  const double frequency = troubled || step->new_mesh ? unstable_frequency(self, system, step) : 0;
  if (frequency > 0)
    selection_note_wave(&self->chooser, frequency);
  if (corrector_is_watching(&self->solver))
    corrector_watch(&self->solver, system, &self->equation, step->end, self->error, step->error);
  polynomial amounts = *states;
  for (int j = 0; step->differenced && j < amounts.count; j++)
    amounts.value[j] = j == 0 ? self->solver.stored : self->stored.past[j - 1];
  self->chooser.stored.amounts = step->differenced ? &amounts : NULL;
  self->chooser.stored.alpha = self->solver.held.alpha;
  self->chooser.stored.error = self->solver.update;
  selection_accept(&self->chooser, system, states, step);
  self->chooser.stored.amounts = NULL;
}

static void plan_given_step(multistep *self, rothe_system *system, const rothe_step *step) {
  self->held.given_steps = (self->held.given_steps + 1) % WAVE_PERIOD;
  self->held.given_order = falls_at_kink(self) ? 2 : self->held.given_order;
  if (self->held.given_steps == 0 && !self->order && unstable_frequency(self, system, step) > 0) {
    self->held.given_order = 2;
    rothe_notice(self->context,
                 "at this step the higher orders would magnify waves, so the order falls to 2");
  }
  if (self->held.given_steps % WATCH_PERIOD == 0 && corrector_is_watching(&self->solver))
    corrector_watch(&self->solver, system, &self->equation, step->end, self->error,
                    rothe_error_norm(system, self->error, step->end));
}

rothe_status multistep_accept(void *state, rothe_system *system, rothe_step *step) {
  multistep *self = state;
  const polynomial states = known_states(self, step, true);
  if (step->fixed)
    plan_given_step(self, system, step);
  else
    plan_chosen_step(self, system, &states, step);
  corrector_accept(&self->solver);
  if (step->differenced)
    remember_stored(self);
  self->held.count += self->held.count < self->max_order;
  for (int j = self->held.count - 1; j > 0; j--)
    rothe_swap(self->past[j], self->past[j - 1]);
  rothe_copy(self->past[0], step->start);
  for (int j = 0; j < self->held.count; j++)
    self->held.time[j] = states.time[j + 1] - step->length;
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
