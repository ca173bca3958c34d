/* How thin the layers and fronts are that the equations can form by themselves. */
#ifndef FEM_LAYER_WIDTH_H
#define FEM_LAYER_WIDTH_H

#include "fem/problem.h"

/* The least width over the fields that diffuse and over some points of the mesh, or infinity. It is
   a rough guess from the coefficients, and only serves to choose defaults. */
double least_layer_width(const problem *stated);

#endif
