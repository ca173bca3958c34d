/* Gauss rules and the polynomials behind them. See also rothe_gauss_rule. */
#ifndef FEM_QUADRATURE_H
#define FEM_QUADRATURE_H

#include <rothe/space.h>

enum { MAX_GAUSS_POINTS = 20 };

/* P_n = (slope x + offset) P_(n-1) - previous P_(n-2) for the Jacobi polynomials, n >= 1. */
typedef struct recurrence {
  double slope, offset, previous;
} recurrence;

recurrence jacobi_recurrence(int n, double alpha, double beta);

/* The n + 1 Gauss-Lobatto points on [0, 1], ascending. */
void lobatto_points(int n, double *points);

/* A tabulated rule on a simplex. The list ascends by degree and ends with dimension 0. */
typedef struct simplex_rule {
  int dimension, degree, count;
  const double *rows;
} simplex_rule;

extern const simplex_rule simplex_rules[];

/* The rule of the lower dimension, placed on a side of the reference cell. It is never freed. */
const rothe_quadrature *side_rule(rothe_shape shape, int dimension, int degree, int side);

#endif
