/* An indicator is a cell's squared error in units of the tolerance, summed over the fields. So a
   mesh is good while its indicators sum to at most 1. */
#ifndef ADAPTATION_INDICATORS_H
#define ADAPTATION_INDICATORS_H

#include "adaptation/growth.h"
#include "adaptation/trial_degrees.h"

typedef struct indicator_request {
  const rothe_vector *end; /* reached from the stepper's solution by a step of `length`, or 0 */
  double length;
  double share;          /* of the steps' tolerance that the mesh may use */
  growth *magnified;     /* or null */
  trial_degrees *trials; /* or null */
} indicator_request;

/* Asks the estimator, and gives `indicators` one double for each cell of the whole mesh. */
rothe_status find_indicators(stepper *steps, indicator_request request, GArray *indicators);

#endif
