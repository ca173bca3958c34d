#include "forecast.h"

#include <math.h>

forecast *forecast_smooth(const rothe_marking *marking, rothe_array *storage) {
  forecast *cells = rothe_array_resize(storage, marking->mesh->cell_count);
  for (int cell = 0; cell < marking->mesh->cell_count; cell++) {
    const double indicator = marking->indicators[cell];
    cells[cell] = (forecast){indicator, indicator, marking->reduction / 2};
  }
  return cells;
}

static outlook survey(const rothe_marking *marking, const forecast *cells) {
  outlook expected = {.target = marking->target};
  for (const forecast *at = cells; at < cells + marking->mesh->cell_count; at++) {
    expected.worst = fmax(expected.worst, at->worst);
    expected.next_worst = fmax(expected.next_worst, at->worst * at->decay);
    expected.total += at->total;
  }
  return expected;
}

void forecast_mark(const rothe_marking *marking, forecast *cells, threshold_rule *threshold,
                   const void *data, int *marks) {
  const int most_halvings = 2 * marking->mesh->dimension; /* predictions do not reach further */
  outlook expected = survey(marking, cells);
  for (bool room = true; room && expected.total > expected.target;) {
    const double least = fmin(threshold(data, &expected), expected.worst);
    for (int cell = 0; cell < marking->mesh->cell_count; cell++) {
      forecast *at = &cells[cell];
      if (at->worst < least)
        continue;
      at->worst *= at->decay;
      at->total = fmax(at->total * marking->reduction, at->worst);
      room &= ++marks[cell] < most_halvings;
    }
    expected = survey(marking, cells);
  }
}
