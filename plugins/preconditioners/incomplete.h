/* Incomplete LU on the pattern of the matrix. Unknowns are eliminated from the last to the first:
   a cell's functions then go before its corners, which for hierarchical elements drops far less
   than the other way round. */
#ifndef PRECONDITIONERS_INCOMPLETE_H
#define PRECONDITIONERS_INCOMPLETE_H

#include "slabs.h"

typedef struct triangle {
  rothe_array *spans, *columns, *values;
} triangle;

typedef struct incomplete_factors {
  triangle lower, upper;
  rothe_array *inverse_pivots; /* column m of a bundle's block is at m * rows + its first row */
  slabs order;
} incomplete_factors;

/* The operations of a preconditioner whose state is an `incomplete_factors`. */
rothe_status incomplete_create(void *state, rothe_context *context);
rothe_status incomplete_prepare(void *state, const rothe_matrix *a);
/* `out` may be the residual. */
void incomplete_apply(void *state, const rothe_matrix *a, const double *residual, double *out);

#endif
