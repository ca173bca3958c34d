/* The matrix alpha M - J, as solvers and preconditioners get it. */
#ifndef ROTHE_MATRIX_H
#define ROTHE_MATRIX_H

#include <rothe/space.h>

/* Compressed rows with sorted columns. The pattern is symmetric and holds the diagonal. Rows and
   columns of Dirichlet unknowns are those of the identity, and right-hand sides are zero there.
   Unknowns that do not exist count as such, and have no other entries in the pattern.
   The matrix stays valid and unchanged until the next `prepare`. */
typedef struct rothe_matrix {
  size_t size;
  int rows;
  const int *row_start, *column;
  const double *values;
  const double *imaginary; /* null for a real matrix */
  bool symmetric;          /* equal to its transpose; a complex one is not Hermitian */
  unsigned long pattern;   /* changes when the pattern or the mesh does; never 0 */

  const rothe_space *space; /* row r is field r % fields of basis function r / fields */
  const bool *constrained;  /* for each row: it is a Dirichlet unknown */
  double alpha[2];          /* infinite for a solve with M alone */
  /* M and J on the same pattern, with their Dirichlet columns still in place. */
  const double *mass, *jacobian;
} rothe_matrix;

/* out = A x for a real matrix, on all threads. */
ROTHE_API void rothe_matrix_apply(const rothe_matrix *matrix, const double *x, double *out);

/* The same for a complex matrix; vectors hold `rows` real parts and then the imaginary ones. */
ROTHE_API void rothe_matrix_apply_complex(const rothe_matrix *matrix, const double *x, double *out);

#endif
