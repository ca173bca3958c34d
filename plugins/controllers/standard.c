/* The elementary controller: aim the next step at the tolerance, by the error of the last. */
#include <math.h>
#include <rothe/controller.h>

typedef struct standard {
  double safety, min_ratio, max_ratio;
} standard;

static double propose(void *self, const rothe_outcome *outcome) {
  const standard *limits = self;
  const double ratio = limits->safety * pow(outcome->error, -1 / outcome->error_order);
  /* The first step is only a guess, so it may be corrected by far more. */
  const double least = outcome->first ? 1e-2 : limits->min_ratio;
  const double most = outcome->rejections > 0 ? 1 : outcome->first ? 1e2 : limits->max_ratio;
  return outcome->length * fmin(most, fmax(least, ratio));
}

static const rothe_option options[] = {
    {"safety", ROTHE_NUMBER, offsetof(standard, safety), "0.9",
     "factor on the step that would just pass", .least = 0.1, .most = 1},
    {"min_ratio", ROTHE_NUMBER, offsetof(standard, min_ratio), "0.2",
     "least ratio of a step to the last", .least = 1e-3, .most = 0.95},
    {"max_ratio", ROTHE_NUMBER, offsetof(standard, max_ratio), "4",
     "greatest ratio of a step to the last", .least = 1, .most = 1e3},
    {0}};

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "standard"),
               .summary = "the next step from the last error alone", .options = options,
               .state_size = sizeof(standard)},
    .propose = propose};
