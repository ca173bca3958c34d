/* Marking by local extrapolation (Babuska and Rheinboldt 1978; Bornemann 1991, 6.4.2). A cell's
   error is taken to go on falling as it fell from its parent's. To spread the error evenly, only
   the cells are refined that are above the largest error of a mesh with every cell refined. */
#include "forecast.h"

#include <math.h>

/* The squared L2 error of a bounded function falls at least with the volume. A slower decay means
   that the solution has moved since the parent was measured, and says nothing about the mesh. */
static const double slowest_decay = 0.5;

typedef struct extrapolation {
  rothe_array *forecasts;
} extrapolation;

static rothe_status create(void *state, rothe_context *context) {
  ((extrapolation *)state)->forecasts = rothe_work_array(context, sizeof(forecast));
  return ROTHE_OK;
}

/* max(cut, eps / epsilon sqrt(eta_max cut)) in squares. The second term marks fewer cells when the
   error epsilon is near its target eps. */
static double threshold(const void *data, const outlook *expected) {
  (void)data;
  const double cut = expected->next_worst;
  return fmax(cut, expected->target / expected->total * sqrt(expected->worst * cut));
}

static rothe_status mark(void *state, const rothe_marking *marking, int *marks) {
  forecast *cells = forecast_smooth(marking, ((extrapolation *)state)->forecasts);
  for (int cell = 0; cell < marking->mesh->cell_count; cell++) {
    const double parent = marking->parent_indicators[cell];
    if (!(parent > 0) || marking->parent_halvings[cell] <= 0)
      continue;
    const double seen = pow(cells[cell].worst / parent, 1.0 / marking->parent_halvings[cell]);
    if (seen <= slowest_decay) /* a decay faster than a smooth solution's was luck */
      cells[cell].decay = fmax(cells[cell].decay, seen);
  }
  forecast_mark(marking, cells, threshold, NULL, marks);
  return ROTHE_OK;
}

ROTHE_API const rothe_marker rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_marker, ROTHE_MARKER, "extrapolation"),
               .summary = "the cells above the largest error that refining all would leave",
               .source = "Babuska and Rheinboldt 1978; Bornemann 1991",
               .state_size = sizeof(extrapolation), .create = create},
    .mark = mark};
