/* The predictive controller: expects the error's constant to go on changing as it did over the last
   step, so the step shrinks ahead of a rising error. */
#include "lookback.h"
#include <math.h>

/* Ahmed and John (11). */
static double ratio(const rothe_outcome *now, const step_record *past) {
  return pow(past->errors[0] / now->error / now->error, 1 / now->error_order) * now->length /
         past->length;
}

static double propose(void *self, const rothe_outcome *outcome) {
  return lookback_propose(self, outcome, ratio);
}

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "pc11"),
               .summary = "predicts the next error from the last two steps",
               .source = "Ahmed and John", .options = lookback_options,
               .state_size = sizeof(lookback), .create = lookback_create},
    .propose = propose};
