/* Turns the user's tolerance into a bound on the L2 error of each field. */
#ifndef SOLVE_TOLERANCE_H
#define SOLVE_TOLERANCE_H

#include "solve/method.h"

typedef struct tolerance {
  int fields;
  double absolute, relative;
  bool remembers;    /* the relative part refers to the largest norm so far, not the present one */
  double factor;     /* on every bound */
  double *scales;    /* the norm that each field's relative part refers to */
  double *trial;     /* for a field that has been zero so far: its norm in a pilot or an attempt */
  double *reach;     /* where that attempt ended; NaN if the norm is a pilot's */
  double attempt[2]; /* the start and end of the present one */
} tolerance;

void tolerance_init(tolerance *self, const method *chosen, int fields);
void tolerance_clear(tolerance *self);

/* Takes note of the norms of an accepted solution. */
void tolerance_accept(tolerance *self, const double *norms);

/* The bound for a field whose newest approximation has this norm. */
double tolerance_bound(tolerance *self, int field, double norm);

/* error / bound, where no error is always acceptable. */
static inline double error_ratio(double error, double bound) {
  return error == 0 ? 0 : error / bound;
}

#endif
