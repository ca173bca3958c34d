/* From marks to the metrics of rothe_sizing, for a refiner that stretches cells. */
#ifndef SIZING_SIZING_H
#define SIZING_SIZING_H

#include "sizing/directions.h"

typedef struct sizing_request {
  const int *marks;
  /* The others may be null. */
  const int *held; /* the least marks that features of the data allow, whatever the error */
  const rothe_vector *estimated; /* the solution whose error was estimated */
  const double *indicators;
  double spare; /* the indicator up to which a cell may grow */
} sizing_request;

/* One for each cell of the whole mesh. The caller frees them. */
cell_metric *find_metrics(stepper *steps, sizing_request request);

/* Scales a metric so that the longest edge of its cell has this length. */
void scale_longest_edge(int dimension, double length, cell_metric metric);

#endif
