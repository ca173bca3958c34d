/* Hierarchical bases on the reference cells, for any degree and dimension. The functions are
   sorted by degree, so the element of degree p is the start of every higher one. */
#ifndef FEM_ELEMENT_H
#define FEM_ELEMENT_H

#include "expr/expr.h"
#include <rothe/space.h>

enum { ELEMENT_MAX_DEGREE = 10 };

typedef struct basis_function {
  int degree;
  unsigned corners; /* of the vertex, edge, face or cell that it belongs to, as bits */
  int index[3];     /* of its polynomial factors; see polynomials.c */
} basis_function;

typedef struct element {
  rothe_shape shape;
  int dimension, degree, count;
  basis_function functions[ROTHE_MAX_FUNCTIONS];
  double nodes[ROTHE_MAX_FUNCTIONS][3]; /* node i lies inside the entity of function i */
  /* Function i is own_share[i] times plain polynomial i, plus interior_shares[k * count + i] times
     each plain polynomial interior[k]. */
  double own_share[ROTHE_MAX_FUNCTIONS], *interior_shares;
  int interior_count, interior[ROTHE_MAX_FUNCTIONS];
  double mean_square[ROTHE_MAX_FUNCTIONS]; /* of each function over the cell */
  double *fit; /* coefficient i is the sum over j of fit[i * count + j] times the value at node j */
} element;

/* The number of functions up to a degree. */
int element_size(rothe_shape shape, int dimension, int degree);

/* Built on first use and never freed. */
const element *element_get(rothe_shape shape, int dimension, int degree);

/* values[i * slots + s] is the derivative in slot s of function i; slots is 1, 4 or 10. */
void element_evaluate(const element *basis, const double reference[3], int slots, double *values);

/* The same for the plain products of Jacobi polynomials, before mixing. */
void plain_polynomials(const element *basis, const double reference[3], int slots, double *values);

#endif
