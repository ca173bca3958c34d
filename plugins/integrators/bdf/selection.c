#include "selection.h"

#include <math.h>

/* Errors in units of the tolerance: what a new order aims at, and what ends a run of equal steps.
 */
static const double aim = 0.3, alarm = 0.75;
static const double order_bias = 1.1; /* the gain in step for which the order changes */

/* The longest stable step of each IMEX formula for an explicit term -u: rho(-1) / sigma(-1). */
static const double stable_step[MAX_ORDER + 1] = {0, 2, 4.0 / 3, 20.0 / 21, 32.0 / 45, 256.0 / 465};
static const double ceiling_margin = 0.75, ceiling_rise = 1.004;

typedef struct choice {
  int order;
  double gain; /* the ratio of its step to the present one */
} choice;

void selection_create(selection *self, rothe_context *context, int max_order, double change_cost) {
  self->max_order = max_order;
  self->semi_explicit = rothe_traits(context) & ROTHE_LINEAR_PART;
  self->change_cost = change_cost;
  self->difference = rothe_work_vector(context);
  rothe_history_scalars(context, &self->held, sizeof self->held);
}

void selection_reset(selection *self) {
  self->held.order = 1;
  self->held.settled = 0;
  self->held.length = self->held.wasted = 0;
  self->held.ceiling = INFINITY;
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
  return rothe_error_norm(system, self->difference, step->end) / (order + 1);
}

static double stable_gain(const selection *self, int order) {
  return self->held.ceiling * stable_step[order] / self->held.length;
}

static choice choice_of(const selection *self, int order, double error) {
  const double accurate = pow(aim / fmax(error, 1e-30), 1.0 / (order + 1));
  return (choice){order, fmin(accurate, stable_gain(self, order))};
}

/* Differences of a smooth solution fall with their order. Those of a mode that alternates in sign,
   as one beyond the explicit stability limit does, double. */
static void note_instability(selection *self, const rothe_step *step, double lower_error) {
  if (self->semi_explicit && step->error * (step->order + 1) > 1.4 * lower_error * step->order)
    self->held.ceiling = ceiling_margin * step->length / stable_step[step->order];
}

static choice best_choice(selection *self, rothe_system *system, const polynomial *states,
                          const rothe_step *step, bool troubled) {
  const int order = step->order;
  const double lower_error =
      order > 1 || troubled ? error_of(self, system, states, step, order - 1) : INFINITY;
  if (troubled)
    note_instability(self, step, lower_error);
  const choice same = choice_of(self, order, step->error);
  if (order > 1 && choice_of(self, order - 1, lower_error).gain > order_bias * same.gain)
    return choice_of(self, order - 1, lower_error);
  if (order == self->max_order || states->count < order + 3 || self->held.settled <= order)
    return same;
  const choice higher = choice_of(self, order + 1, error_of(self, system, states, step, order + 1));
  return higher.gain > order_bias * same.gain ? higher : same;
}

static void count_step(selection *self, const rothe_step *step) {
  const bool alike = step->order == self->held.order &&
                     fabs(step->length - self->held.length) < 0.1 * step->length;
  self->held.settled = alike ? self->held.settled + 1 : 1;
  self->held.wasted = alike ? self->held.wasted : 0;
  self->held.order = step->order;
  self->held.length = step->length;
  self->held.ceiling *= ceiling_rise;
}

/* The step is left to the controller unless it stays, or belongs to another order or the ceiling.
 */
static void adopt(selection *self, choice next, rothe_step *step) {
  if (next.order != step->order || stable_gain(self, next.order) < MAX_GROWTH)
    step->next_length = step->length * fmin(next.gain, MAX_GROWTH);
  else
    step->next_length = 0;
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
  const bool troubled = step->error > alarm || step->rejections > 0;
  if (!troubled && self->held.settled % period != 0)
    return;
  choice next = best_choice(self, system, states, step, troubled);
  if (self->held.settled < period)
    next.gain = fmin(next.gain, 1);
  self->held.wasted = next.gain > 1 ? self->held.wasted + period * (1 - 1 / next.gain) : 0;
  if (step->error > alarm || next.gain >= 2 || self->held.wasted > self->change_cost ||
      (troubled && next.order != step->order) || stable_gain(self, step->order) < 0.9)
    adopt(self, next, step);
}
