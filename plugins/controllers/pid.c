/* The PID controller: answers the error only in part, and damps its changes. The steps vary
   smoothly and settle at an error of safety^(q / 0.525), well below the tolerance. */
#include "lookback.h"
#include <math.h>

/* Ahmed and John (12). */
static double ratio(const rothe_outcome *now, const step_record *past) {
  const double fall = past->errors[0] / now->error, last_fall = past->errors[1] / past->errors[0];
  return pow(pow(now->error, -0.525) * pow(fall, 0.225) * pow(fall / last_fall, 0.03),
             1 / now->error_order);
}

static double propose(void *self, const rothe_outcome *outcome) {
  return lookback_propose(self, outcome, ratio);
}

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "pid"),
               .summary = "smooth, cautious steps from the last three errors",
               .source = "Ahmed and John", .options = lookback_options,
               .state_size = sizeof(lookback), .create = lookback_create},
    .propose = propose};
