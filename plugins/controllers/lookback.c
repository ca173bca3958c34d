#include "lookback.h"

#include <math.h>

/* An error far below the tolerance may be rounding or a passing zero, and shows no trend. */
static const double least_telling_error = 1e-2;

const rothe_option lookback_options[] = {
    {"safety", ROTHE_NUMBER, offsetof(lookback, safety), "0.8", "factor on the proposed step",
     .least = 0.1, .most = 1},
    {"min_ratio", ROTHE_NUMBER, offsetof(lookback, min_ratio), "0.1",
     "a step is at least this times the last", .least = 1e-3, .most = 0.95},
    {"max_ratio", ROTHE_NUMBER, offsetof(lookback, max_ratio), "2",
     "a step is at most this times the last", .least = 1, .most = 1e3},
    {0}};

rothe_status lookback_create(void *self, rothe_context *context) {
  rothe_history_scalars(context, &((lookback *)self)->past, sizeof(step_record));
  return ROTHE_OK;
}

double lookback_propose(lookback *self, const rothe_outcome *outcome, step_rule *rule) {
  const bool comparable = !outcome->first && outcome->error_order == self->past.error_order;
  const double ratio = outcome->accepted && comparable
                           ? rule(outcome, &self->past)
                           : pow(outcome->error, -1 / outcome->error_order);
  const double error = fmax(outcome->error, least_telling_error);
  if (outcome->accepted)
    self->past = (step_record){
        outcome->length, {error, comparable ? self->past.errors[0] : error}, outcome->error_order};
  /* The length of the first step was a guess, which the bounds should not preserve. */
  const double widening = outcome->first && outcome->rejections == 0 ? 50 : 1;
  return outcome->length *
         fmin(self->max_ratio * widening, fmax(self->min_ratio / widening, self->safety * ratio));
}
