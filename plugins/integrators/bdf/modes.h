/* Tells from a few solves which modes of M^-1 J a vector consists of. */
#ifndef INTEGRATORS_BDF_MODES_H
#define INTEGRATORS_BDF_MODES_H

#include <rothe/system.h>

typedef struct modes {
  rothe_vector *slow, *stiff, *band, *load;
} modes;

/* Call it from a plugin's `create`. */
void modes_create(modes *self, rothe_context *context);

/* If a weakly damped wave with an angular frequency above `least` dominates x, gives that
   frequency, and otherwise 0. `alpha` should be factorised already, and u is the solution. */
double modes_wave(modes *self, rothe_system *system, double alpha, const rothe_vector *x,
                  const rothe_vector *u, double least);

#endif
