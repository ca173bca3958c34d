/* The maximum strategy: the cells whose error is at least a fraction of the largest. */
#include "forecast.h"

typedef struct maximum {
  double fraction;
  rothe_array *forecasts;
} maximum;

static rothe_status create(void *state, rothe_context *context) {
  ((maximum *)state)->forecasts = rothe_work_array(context, sizeof(forecast));
  return ROTHE_OK;
}

/* Indicators are squares. */
static double threshold(const void *state, const outlook *expected) {
  const maximum *self = state;
  return self->fraction * self->fraction * expected->worst;
}

static rothe_status mark(void *state, const rothe_marking *marking, int *marks) {
  const maximum *self = state;
  forecast_mark(marking, forecast_smooth(marking, self->forecasts), threshold, self, marks);
  return ROTHE_OK;
}

static const rothe_option options[] = {{"fraction", ROTHE_NUMBER, offsetof(maximum, fraction),
                                        "0.5", "of the largest error, from which a cell is marked",
                                        .least = 0.01, .most = 0.95},
                                       {0}};

ROTHE_API const rothe_marker rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_marker, ROTHE_MARKER, "maximum"),
               .summary = "the cells whose error is near the largest", .options = options,
               .state_size = sizeof(maximum), .create = create},
    .mark = mark};
