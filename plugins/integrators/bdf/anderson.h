/* Anderson acceleration (Anderson 1965; Walker and Ni 2011). It makes an iteration with a poor
   matrix converge as GMRES would with that preconditioner, at no cost in residuals or solves. */
#ifndef INTEGRATORS_BDF_ANDERSON_H
#define INTEGRATORS_BDF_ANDERSON_H

#include <rothe/system.h>

enum { ANDERSON_DEPTH = 12 }; /* the most iterations for one equation */

typedef struct anderson {
  rothe_context *context;
  int count;
  /* Of each iteration: the plain update, and the iterate that it led to. Made when first needed. */
  rothe_vector *updates[ANDERSON_DEPTH], *iterates[ANDERSON_DEPTH];
  double products[ANDERSON_DEPTH][ANDERSON_DEPTH]; /* of the updates */
} anderson;

/* Starts on an equation whose first iterate is also its first update. */
void anderson_begin(anderson *self, const rothe_system *system, const rothe_vector *first);

/* Adds the update to the iterate, and then replaces that by the mean of all so far whose mean
   update is least. The weights add up to 1, and may be negative. */
void anderson_advance(anderson *self, const rothe_system *system, const rothe_vector *update,
                      rothe_vector *iterate);

#endif
