/* Finds the steps in which much of a domain passes a switch or a kink of its equations at once. */
#ifndef GLOBAL_CROSSINGS_H
#define GLOBAL_CROSSINGS_H

#include "stepping/stepper.h"

typedef struct crossings crossings;

/* Null if the equations have nothing to cross. The stepper must outlive the result. */
crossings *crossings_new(const stepper *steps);
void crossings_free(crossings *self);

/* Of the step that has just been accepted. False for null. */
bool crossings_are_abrupt(crossings *self);

#endif
