/* A controller that the script gives as a function. The last steps are kept for it here, as
   history, so that it needs no memory of its own, which a resumed or repeated run would not have.
 */
#include <math.h>
#include <rothe/controller.h>
#include <string.h>

enum { KEPT = 3 };

typedef struct scripted {
  rothe_function *propose;
  struct {
    double lengths[KEPT], errors[KEPT]; /* of accepted steps, the newest first */
    int count;
  } past;
} scripted;

static rothe_status create(void *state, rothe_context *context) {
  scripted *self = state;
  rothe_history_scalars(context, &self->past, sizeof self->past);
  return ROTHE_OK;
}

static double elementary(const rothe_outcome *outcome) {
  const double ratio = 0.9 * pow(outcome->error, -1 / outcome->error_order);
  return outcome->length * fmin(fmax(ratio, 0.2), outcome->rejections > 0 ? 1 : 4);
}

/* After a failed call the host ends the run, so any length will do. */
static double ask(const scripted *self, const rothe_outcome *outcome) {
  static const rothe_option wanted = {"the next length", ROTHE_NUMBER, .least = 1e-300,
                                      .most = INFINITY};
  const rothe_argument arguments[] = {
      {"length", &outcome->length, ROTHE_NUMBER, ROTHE_SINGLE},
      {"error", &outcome->error, ROTHE_NUMBER, ROTHE_SINGLE},
      {"error_order", &outcome->error_order, ROTHE_NUMBER, ROTHE_SINGLE},
      {"accepted", &outcome->accepted, ROTHE_BOOLEAN, ROTHE_SINGLE},
      {"first", &outcome->first, ROTHE_BOOLEAN, ROTHE_SINGLE},
      {"rejections", &outcome->rejections, ROTHE_INTEGER, ROTHE_SINGLE},
      {"lengths", self->past.lengths, ROTHE_NUMBER, self->past.count},
      {"errors", self->past.errors, ROTHE_NUMBER, self->past.count},
      {0}};
  double length = 0;
  const rothe_status status = rothe_call(self->propose, arguments, &wanted, &length, ROTHE_SINGLE);
  return status == ROTHE_OK ? length : outcome->length;
}

static void prepend(double list[KEPT], double item) {
  memmove(list + 1, list, (KEPT - 1) * sizeof *list);
  list[0] = item;
}

static double propose(void *state, const rothe_outcome *outcome) {
  scripted *self = state;
  if (outcome->first)
    self->past.count = 0;
  const double length = self->propose ? ask(self, outcome) : elementary(outcome);
  if (outcome->accepted) {
    prepend(self->past.lengths, outcome->length);
    prepend(self->past.errors, outcome->error);
    self->past.count += self->past.count < KEPT;
  }
  return length;
}

static const rothe_option options[] = {
    {"propose", ROTHE_FUNCTION, offsetof(scripted, propose),
     .help = "from a table of length, error, error_order, accepted, first, rejections, and the "
             "earlier lengths and errors, to the next length; without it, the elementary rule"},
    {0}};

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "lua"),
               .summary = "the next step from a function of the script", .options = options,
               .state_size = sizeof(scripted), .create = create},
    .propose = propose};
