/* Along which directions the error of each cell lies.

   The error of degree p is ruled by the derivatives of order p + 1, and the coefficient of that
   degree on an edge is the derivative along it. It depends on the values on the edge alone, so it
   vanishes along a layer even where the cell is far too wide to resolve that. */
#ifndef SIZING_DIRECTIONS_H
#define SIZING_DIRECTIONS_H

#include "stepping/stepper.h"

typedef double cell_metric[3][3];

/* For each cell of the whole mesh, a positive definite matrix of any size in its reference
   coordinates. The longer an edge is in it, the more error it holds. Without u, all edges
   are equal. The caller frees the matrices. */
cell_metric *find_directions(stepper *steps, const rothe_vector *u);

#endif
