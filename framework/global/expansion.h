/* Solutions of different degrees on one mesh. The bases are hierarchical, so a function has the
   same place in a cell in every space. Runs on one mesh also have the same cells in their
   subdomains. */
#ifndef GLOBAL_EXPANSION_H
#define GLOBAL_EXPANSION_H

#include "stepping/stepper.h"

typedef struct expansion {
  const space *functions;
  const double *entries;
} expansion;

static inline expansion local_solution(const stepper *steps) {
  return (expansion){stepper_local_space(steps), stepper_solution(steps)->entries};
}

/* out = a - b, without their surpluses, in the space of `functions`. What that space cannot hold is
   left out. b may have no entries, for zero. */
void expansion_subtract(expansion a, expansion b, const space *functions, double *out);

/* The same for the solutions of two steppers, with their scalars, on the local space of a third.
   A null `b` is zero. */
void solutions_subtract(const stepper *a, const stepper *b, const stepper *holder,
                        rothe_vector *out);

#endif
