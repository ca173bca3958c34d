/* Marking by a threshold, repeated on predicted indicators until they meet the target. A new mesh
   costs about a step, so one call should do what would otherwise take several. */
#ifndef MARKERS_FORECAST_H
#define MARKERS_FORECAST_H

#include <rothe/marker.h>

/* What is expected of a cell after the halvings marked so far. */
typedef struct forecast {
  double worst; /* the largest indicator among its pieces */
  double total; /* of all its pieces */
  double decay; /* of `worst` in one more halving; below 1 */
} forecast;

/* The same for the whole mesh. */
typedef struct outlook {
  double worst, total;
  double next_worst; /* if every cell were halved once more */
  double target;
} outlook;

/* The indicator from which pieces are halved in the next round. */
typedef double threshold_rule(const void *data, const outlook *expected);

/* The forecasts for a smooth solution, stored in an array of `forecast`. */
forecast *forecast_smooth(const rothe_marking *marking, rothe_array *storage);

void forecast_mark(const rothe_marking *marking, forecast *cells, threshold_rule *threshold,
                   const void *data, int *marks);

#endif
