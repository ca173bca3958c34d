/* Along which directions the error of each cell lies.

   The error of degree p is ruled by the derivatives of order p + 1. With g running through the
   gradients of all derivatives of order p, the sum of g g' has its large eigenvalues along the
   directions in which a shorter cell would gain most, and is singular along a straight layer. */
#ifndef SIZING_DIRECTIONS_H
#define SIZING_DIRECTIONS_H

#include "stepping/stepper.h"

typedef double cell_metric[3][3];

/* For each cell of the whole mesh, a positive definite matrix of any size in its reference
   coordinates. The longer an edge is in it, the more error it holds. Without u, all edges
   are equal. The caller frees the matrices. */
cell_metric *find_directions(stepper *steps, const rothe_vector *u);

#endif
