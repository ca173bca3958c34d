/* One compiled piece of a form: its integrand on the cells, or on one side of boundary cells. */
#ifndef FEM_PIECE_H
#define FEM_PIECE_H

#include "fem/form.h"

/* Output k of the kernel is the factor of term k. Terms are sorted by fields and then by slots. */
typedef struct term {
  int test_field, trial_field, test_slot, trial_slot;
  const expr *factor;
  double *reference; /* for a matrix term that is constant in a cell: the reference integrals */
} term;

typedef struct piece {
  kernel *evaluate;
  int term_count;
  term *terms;
} piece;

/* What a consumer of batches adds to. */
typedef struct assembly {
  const piece *part;
  const space *functions;
  const pattern *shape;
  double *out;
} assembly;

/* The terms of an expression that is linear in the test, and perhaps the trial, functions. The
   caller frees the array. */
GArray *split_terms(const GQuark *names, const expr *e);

/* The integrand must be pulled back, and hold the measure. */
piece *piece_new(const GQuark *names, const space *functions, const rothe_quadrature *rule,
                 const expr *e);
void piece_free(piece *self);

batch_consumer add_to_vector, add_to_matrix, add_to_cells;

#endif
