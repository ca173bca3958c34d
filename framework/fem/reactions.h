/* What enters through a boundary with a given value, as a weighted sum of the rows of its vertices,
   taken before the value replaces them. Results are this rank's share, and 0 for a null reaction.
 */
#ifndef FEM_REACTIONS_H
#define FEM_REACTIONS_H

#include "fem/scalar_model.h"
#include "fem/subdomain.h"

typedef struct reaction reaction;

/* `through` has a flag for each part of the boundary. */
reaction *reaction_new(const model *weak, const subdomain *own_part, int field,
                       const bool *through);
void reaction_free(reaction *self);

double reaction_of(const reaction *self, const double *assembled);

/* Keeps the same sum of the rows of a matrix, for products with it. */
void reaction_take_row(reaction *self, matrix_kind kind, const pattern *shape,
                       const double *values);
double reaction_product(const reaction *self, matrix_kind kind, const double *x);

/* The input with the weights in place of the rates of the fields. */
kernel_input reaction_input(const reaction *self, const kernel_input *input);

#endif
