#include "selection.h"

#include <math.h>

/* The error that a change aims at, and the one that ends a run of equal steps. */
static const double aim = 0.2, alarm = 0.75;
static const double order_bias = 1.1; /* the gain in step for which the order changes */

/* The longest stable step of each IMEX formula for an explicit term -u: rho(-1) / sigma(-1). */
static const double stable_step[MAX_ORDER + 1] = {0, 2, 4.0 / 3, 20.0 / 21, 32.0 / 45, 256.0 / 465};
static const double explicit_margin = 0.75, wave_margin = 0.6; /* of a ceiling, below the limit */
enum { LEAST_PATIENCE = 50 };

typedef struct choice {
  int order;
  double gain; /* the ratio of its step to the present one */
} choice;

void selection_create(selection *self, rothe_context *context, int max_order, double change_cost) {
  self->max_order = max_order;
  self->change_cost = change_cost;
  self->difference = rothe_work_vector(context);
  rothe_history_scalars(context, &self->held, sizeof self->held);
}

void selection_reset(selection *self) {
  self->held.order = 1;
  self->held.settled = 0;
  self->held.length = self->held.wasted = 0;
  self->held.explicit_part = self->held.waves = (ceiling){INFINITY, 0, LEAST_PATIENCE};
}

/* Repeated failures say that the past no longer tells the future. */
int selection_order(const selection *self, const rothe_step *step) {
  const int lowered = self->held.order - (step->rejections > 1 ? step->rejections - 1 : 0);
  return lowered > 1 ? lowered : 1;
}

/* The error of equal steps of this order. */
static double error_of(selection *self, rothe_system *system, const polynomial *states,
                       const rothe_step *step, int order) {
  const polynomial head = polynomial_head(states, order + 2);
  polynomial_difference(&head, step->length, self->difference);
  double error = rothe_error_norm(system, self->difference, step->end);
  if (self->stored.amounts) {
    const polynomial amounts = polynomial_head(self->stored.amounts, order + 2);
    polynomial_difference(&amounts, step->length, self->difference);
    if (rothe_solve(system, self->stored.alpha, self->difference, self->stored.error) == ROTHE_OK)
      error =
          fmax(error, self->stored.alpha * rothe_error_norm(system, self->stored.error, step->end));
  }
  return error / (order + 1);
}

static double ceiling_now(const ceiling *limit) {
  return limit->length * (1 + pow((double)limit->age / limit->patience, 4));
}

static void lower_ceiling(ceiling *limit, double length) {
  const int patience = isfinite(limit->length) ? 2 * limit->age : 0;
  *limit = (ceiling){length, 0, (int)fmax(patience, limit->patience)};
}

/* Order 1 is not given its longer stable step, since the errors of so many steps add up. */
static double stable_gain(const selection *self, int order) {
  const double limit = stable_step[order == 1 && self->max_order > 1 ? 2 : order];
  const double waves = order > 2 ? ceiling_now(&self->held.waves) : INFINITY;
  return fmin(limit * ceiling_now(&self->held.explicit_part), waves) / self->held.length;
}

static choice choice_of(const selection *self, int order, double error) {
  const double accurate = pow(aim / fmax(error, 1e-30), 1.0 / (order + 1));
  return (choice){order, fmin(accurate, stable_gain(self, order))};
}

bool selection_is_troubled(const rothe_step *step) {
  return step->error > alarm || step->rejections > 0;
}

void selection_note_stiffness(selection *self, const rothe_step *step, double stiffness) {
  const double limit = stable_step[step->order];
  if (stiffness > explicit_margin * limit)
    lower_ceiling(&self->held.explicit_part,
                  explicit_margin * step->length / fmin(stiffness, 2 * limit));
}

void selection_note_wave(selection *self, double frequency) {
  lower_ceiling(&self->held.waves, wave_margin * UNSTABLE_PHASE / frequency);
}

/* Follows the orders in one direction while they allow longer steps, or share a ceiling. */
static choice search(selection *self, rothe_system *system, const polynomial *states,
                     const rothe_step *step, choice best, int last) {
  const int direction = last < best.order ? -1 : 1;
  for (int order = best.order + direction; (last - order) * direction >= 0; order += direction) {
    const choice other = choice_of(self, order, error_of(self, system, states, step, order));
    if (other.gain > order_bias * best.gain)
      best = other;
    else if (other.gain < stable_gain(self, order))
      break;
  }
  return best;
}

static choice best_choice(selection *self, rothe_system *system, const polynomial *states,
                          const rothe_step *step) {
  const choice same = choice_of(self, step->order, step->error);
  const int highest = (int)fmin(self->max_order, states->count - 2);
  const bool may_rise = highest > same.order && self->held.settled > same.order;
  const choice higher = may_rise ? search(self, system, states, step, same, highest) : same;
  return higher.order > same.order ? higher : search(self, system, states, step, same, 1);
}

static void count_step(selection *self, const rothe_step *step) {
  const bool alike = step->rejections == 0 && step->order == self->held.order &&
                     fabs(step->length - self->held.length) < 0.1 * step->length;
  self->held.settled = alike ? self->held.settled + 1 : 1;
  self->held.wasted = alike ? self->held.wasted : 0;
  self->held.order = step->order;
  self->held.length = step->length;
  self->held.explicit_part.age++;
  self->held.waves.age++;
}

/* The new step is left to the controller, unless the order changes or a ceiling is near. */
static void adopt(selection *self, choice next, rothe_step *step) {
  const bool own = next.order != step->order || stable_gain(self, next.order) < MAX_GROWTH;
  step->next_length = own ? step->length * fmax(next.gain, 1 / MAX_GROWTH) : 0;
  self->held.settled = next.order == step->order ? self->held.settled : 0;
  self->held.order = next.order;
}

/* The formulas are stable if the step grows only after order + 1 equal ones, and only then are the
   other orders worth their norms. */
void selection_accept(selection *self, rothe_system *system, const polynomial *states,
                      rothe_step *step) {
  count_step(self, step);
  step->next_length = step->length;
  const int period = step->order + 1;
  const bool unstable = stable_gain(self, step->order) < 0.9;
  const bool troubled = unstable || selection_is_troubled(step);
  if (!troubled && self->held.settled % period != 0)
    return;
  choice next = best_choice(self, system, states, step);
  if (self->held.settled < period)
    next.gain = fmin(next.gain, 1);
  self->held.wasted = next.gain > 1 ? self->held.wasted + period * (1 - 1 / next.gain) : 0;
  const bool pays = next.gain >= 2 || self->held.wasted > self->change_cost ||
                    (next.order > step->order && next.gain > order_bias);
  if (pays || step->error > alarm || unstable || (troubled && next.order != step->order))
    adopt(self, next, step);
}
