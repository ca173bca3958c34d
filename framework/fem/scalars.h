/* The unknowns of a problem that have no position. Each obeys capacity s' = source. In expressions
   they are variables of fields, and in a vector they follow the coefficients of the fields.

   The user's come first. Then there is one for each functional in the equations, so that these hold
   nothing but fields and scalars. */
#ifndef FEM_SCALARS_H
#define FEM_SCALARS_H

#include "fem/problem.h"

typedef enum scalar_kind {
  STATED_SCALAR,
  FUNCTIONAL_VALUE,
  /* An inflow where a value is given holds the rate of the field. It can stand in M u' = F only as
     the rate of another unknown, the amount that has entered, and so only linearly. */
  ACCUMULATED_INFLOW,
  GRADIENT_INFLOW /* for other uses, it is taken from the gradient on the boundary */
} scalar_kind;

typedef struct scalar_equation {
  const char *name;
  scalar_kind kind;
  const expr *capacity, *source;
  const expr *initial;    /* of the time, and of functionals of the initial fields */
  const expr *functional; /* that adds to the source, or null */
} scalar_equation;

/* What happens when a condition without a position turns true. */
typedef struct event {
  const char *name;
  const expr *when;
  bool stops;
  GArray *assignments;
} event;

typedef struct assignment {
  const char *name; /* of a field or a scalar */
  const expr *value;
} assignment;

static inline const scalar_equation *problem_scalar(const problem *stated, int k) {
  return &g_array_index(stated->scalars, scalar_equation, k);
}

static inline const event *problem_event(const problem *stated, int k) {
  return &g_array_index(stated->events, event, k);
}

/* The place of a name among the scalars, or -1. */
int problem_find_scalar(const problem *stated, const char *name);

/* e with the time in place of each scalar, to see what else it holds. */
const expr *problem_hide_scalars(const problem *stated, const expr *e);

/* e with the initial values in place of the scalars. */
const expr *problem_at_start(const problem *stated, const expr *e);

/* Checks the scalars, the events, the deltas and the functionals in the equations, and replaces the
   last by scalars. It comes before all other checks. */
rothe_status problem_lower(problem *stated);

#endif
