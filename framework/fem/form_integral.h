/* One compiled integral of a form: over the cells, or over one side of the boundary cells. */
#ifndef FEM_FORM_INTEGRAL_H
#define FEM_FORM_INTEGRAL_H

#include "fem/form.h"

/* Output k of the kernel is the factor of term k. Terms are sorted by fields and then by slots. */
typedef struct term {
  int test_field, trial_field, test_slot, trial_slot;
  const expr *factor;
  double *reference; /* for a matrix term that is constant in a cell: the reference integrals */
} term;

typedef struct form_integral {
  kernel *evaluate;
  int term_count;
  term *terms;
} form_integral;

/* What a consumer of batches adds to. */
typedef struct assembly {
  const form_integral *part;
  const space *functions;
  const pattern *shape;
  double *out;
  const bool *skipped; /* null, or a flag for each cell */
  const bool *parts;   /* null, or for each part of the cells whether it counts */
} assembly;

/* The terms of an expression that is linear in the test, and perhaps the trial, functions. The
   caller frees the array. */
GArray *split_terms(const GQuark *names, const expr *e);

/* A side of -1 is the whole cell. The rule is exact up to `degree`. */
form_integral *form_integral_new(const GQuark *names, const space *functions, const expr *sum,
                                 int side, int degree);
/* The same for an integrand that has been pulled back and holds the measure. */
form_integral *form_integral_on(const GQuark *names, const space *functions,
                                const rothe_quadrature *rule, const expr *e);
/* Takes another rule with as many points. That must stay where it is. */
void form_integral_move(form_integral *self, const space *functions, const rothe_quadrature *rule);
void form_integral_free(form_integral *self);

batch_consumer add_to_vector, add_to_matrix, add_to_cells;

#endif
