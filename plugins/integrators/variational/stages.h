/* Solves the collocation equations of one step with the iteration of newton.h. Its matrix is
   diagonalised in time (Butcher 1976), which leaves shifted systems of the original size. */
#ifndef INTEGRATORS_STAGES_H
#define INTEGRATORS_STAGES_H

#include "collocation.h"
#include <rothe/newton.h>

typedef struct stages {
  /* The polynomial of the step; see collocation.h. */
  const collocation *rule;
  const rothe_vector *start;
  rothe_vector *data[MAX_TERMS];

  bool inexact; /* the tolerance ends the iteration at fixed steps too */
  rothe_newton *newton;
  const rothe_step *solving;
  double matrix_length;    /* the step that the factorisations of the last solve belong to */
  rothe_vector *reference; /* the first iterate's end, which relative tolerances refer to */
  /* These are free between calls. */
  rothe_vector *change[MAX_TERMS], *decoupled[MAX_TERMS], *scratch[2];
} stages;

void stages_create(stages *self, rothe_context *context, int terms);

/* Starts from the guess in `data`, and sets `step->end`. */
rothe_status stages_solve(stages *self, rothe_system *system, const rothe_step *step);

/* out = scale times the Taylor coefficient of theta^power of the polynomial, about `theta`. */
void stages_coefficient(const stages *self, double theta, int power, double scale,
                        rothe_vector *out);

/* out = the polynomial at theta. */
void stages_value(const stages *self, double theta, rothe_vector *out);

#endif
