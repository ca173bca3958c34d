/* It has the name of a shipped controller, which must not be checked in its place. */
#include "faulty.h"
#include <rothe/controller.h>

typedef struct smoothing {
  const char *fault;
  double last_error;
} smoothing;

static rothe_status create(void *state, rothe_context *context) {
  smoothing *self = state;
  if (!has(self, "unregistered"))
    rothe_history_scalars(context, &self->last_error, sizeof self->last_error);
  return ROTHE_OK;
}

static double propose(void *state, const rothe_outcome *outcome) {
  smoothing *self = state;
  const bool fresh = (outcome->first && !has(self, "no_restart")) || self->last_error == 0;
  const bool smooths = !fresh && (outcome->accepted || has(self, "rejection"));
  const double error =
      smooths ? pow(outcome->error, 0.8) * pow(self->last_error, 0.2) : outcome->error;
  const double safety = has(self, "timid") ? 0.1 : has(self, "bold") ? 1.05 : 0.8;
  const double length = outcome->length * fmin(safety * pow(error, -1 / outcome->error_order), 5);
  self->last_error = outcome->error;
  return has(self, "absolute") ? fmin(length, 1e10) : length;
}

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_controller, ROTHE_CONTROLLER, "standard", smoothing), .create = create},
    .propose = propose};
