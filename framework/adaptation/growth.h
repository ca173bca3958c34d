/* By how much a reaction will magnify the error of each field in each cell. */
#ifndef ADAPTATION_GROWTH_H
#define ADAPTATION_GROWTH_H

#include "stepping/stepper.h"

typedef struct growth growth;

/* Null if no reaction can. */
growth *growth_new(const model *weak);
void growth_free(growth *self);

/* Multiplies squared errors, by cell and field, with the squares of those factors. */
void growth_weigh(growth *self, const stepper *steps, const rothe_vector *u, double *squares);

#endif
