/* Observes how fast the error in space falls with the degree, from three degrees on one mesh, and
   so how much of it the step from the user's degree to the next one shows. */
#ifndef GLOBAL_CONVERGENCE_H
#define GLOBAL_CONVERGENCE_H

#include "stepping/stepper.h"

/* Runs at one time on one mesh. docs/error.md has their names. */
typedef struct levels {
  const stepper *u; /* the user's */
  const stepper *w; /* with shorter steps */
  const stepper *z; /* at a higher degree */
  const stepper *v; /* u or w, whichever has the steps of z */
  /* A lower degree with the steps of u, or, if there is none, a still higher one with those of z.
     Null if neither exists. */
  const stepper *y;
  double time_factor; /* by which the error in time exceeds w - u */
} levels;

/* The factors say by how much the error in space exceeds z - v. */
typedef struct field_rate {
  double of_norm;     /* in L2 */
  double of_value;    /* in a value or an integral */
  double of_gradient; /* in one that holds a gradient */
  double ratio;       /* that z - v should have to the difference of the other two degrees */
  bool converges;     /* otherwise the factors are only as large as they may be */
} field_rate;

typedef struct convergence convergence;

/* `runs` must outlive the result. */
convergence *convergence_new(const levels *runs);
void convergence_free(convergence *self);
void convergence_serialize(convergence *self, archive *store);

/* All runs have come to the end of a step. */
void convergence_step(convergence *self);

/* One for each field, valid until the next call. */
const field_rate *convergence_observe(convergence *self);

/* The pair of runs whose difference is that of the other two degrees, the finer one first. */
void other_pair(levels runs, const stepper *pair[2]);

#endif
