/* Polynomials in time whose values are vectors, in Lagrange's form. */
#ifndef INTEGRATORS_BDF_POLYNOMIAL_H
#define INTEGRATORS_BDF_POLYNOMIAL_H

#include <rothe/system.h>

enum { MAX_ORDER = 5, MAX_NODES = MAX_ORDER + 2 };

typedef struct polynomial {
  int count;
  double time[MAX_NODES];
  const rothe_vector *value[MAX_NODES];
} polynomial;

void polynomial_append(polynomial *self, double time, const rothe_vector *value);

/* The polynomial through the first `count` nodes. */
polynomial polynomial_head(const polynomial *self, int count);

/* Add factor p(time) and p'(time) to the weights of the nodes' values. */
void polynomial_weigh_value(const polynomial *self, double time, double factor, double *weights);
void polynomial_weigh_slope(const polynomial *self, double time, double *weights);

/* out = p(time) and out = p'(time). */
void polynomial_value(const polynomial *self, double time, rothe_vector *out);
void polynomial_slope(const polynomial *self, double time, rothe_vector *out);

/* out = the highest backward difference of p on a grid of this spacing. */
void polynomial_difference(const polynomial *self, double spacing, rothe_vector *out);

#endif
