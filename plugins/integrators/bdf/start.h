/* Makes up a past for the first step. */
#ifndef INTEGRATORS_BDF_START_H
#define INTEGRATORS_BDF_START_H

#include "corrector.h"
#include "polynomial.h"
#include <rothe/integrator.h>

typedef struct starter {
  rothe_vector *node[MAX_ORDER], *slope[MAX_ORDER], *guess;
} starter;

/* Call it from a plugin's `create`. */
void starter_create(starter *self, rothe_context *context, int order);

/* Finds a polynomial that follows the solution from the start of the step, to the accuracy that a
   formula of this order needs. Its times count from there. It solves with the formula's `alpha`. */
rothe_status starter_fit(starter *self, corrector *solver, rothe_system *system,
                         const rothe_step *step, int order, double alpha, polynomial *fit);

#endif
