/* A step size controller: the PI rule (Gustafsson 1991). An error of 1 just meets the tolerance. */
#include <math.h>
#include <rothe/controller.h>

typedef struct rule {
  double aim;        /* an option: the host fills it in */
  double last_error; /* history: checkpoints save it */
} rule;

static rothe_status create(void *self, rothe_context *context) {
  rothe_history_scalars(context, &((rule *)self)->last_error, sizeof(double));
  return ROTHE_OK;
}

static double propose(void *state, const rothe_outcome *outcome) {
  rule *self = state;
  const double error = outcome->error, q = outcome->error_order;
  double ratio = pow(self->aim / error, 1 / q);
  if (outcome->accepted && !outcome->first && self->last_error > 0)
    ratio = pow(ratio, 0.3) * pow(self->last_error / error, 0.4 / q);
  if (outcome->accepted)
    self->last_error = error;
  return outcome->length * fmax(0.2, fmin(ratio, outcome->rejections > 0 ? 1 : 4));
}

static const rothe_option options[] = {{"aim", ROTHE_NUMBER, offsetof(rule, aim), "0.7",
                                        .help = "the error to aim at", .least = 0.01, .most = 0.95},
                                       {0}};

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "my_controller"),
               .summary = "the next step from the last two errors", .options = options,
               .state_size = sizeof(rule), .create = create},
    .propose = propose};
