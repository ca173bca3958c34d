/* Makes up a past for the first step. */
#ifndef INTEGRATORS_BDF_START_H
#define INTEGRATORS_BDF_START_H

#include "corrector.h"
#include "polynomial.h"
#include <rothe/integrator.h>

/* For the states, or for their stored amounts. */
typedef struct start_vectors {
  rothe_vector *node[MAX_ORDER], *slope[MAX_ORDER], *guess;
  polynomial fit;
} start_vectors;

typedef struct starter {
  start_vectors states, stored;
} starter;

void start_vectors_create(start_vectors *self, rothe_context *context, int order);

/* Finds a polynomial that follows the solution from the start of the step, to the accuracy that a
   formula of this order needs. Its times count from there. It solves with the formula's `alpha`.
   The result is self->states.fit. If `stored`, the amounts at the start, is not null, they get one
   too. */
rothe_status starter_fit(starter *self, corrector *solver, rothe_system *system,
                         const rothe_step *step, int order, double alpha,
                         const rothe_vector *stored);

#endif
