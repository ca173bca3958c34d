/* Cuts the simplices of a straight mesh along a plane, so that they still conform. */
#ifndef MESH_SLICING_H
#define MESH_SLICING_H

#include "mesh/sketch.h"

/* Whether a cell that the plane passes through is to be cut. */
typedef bool cell_filter(const sketch *draft, const sketch_item *cell, void *data);

/* `heights` holds the value at each point of an affine function that is zero on the plane. A cell
   that is not wanted is still divided where it shares an edge with one that is. */
void sketch_slice(sketch *draft, const double *heights, cell_filter *wanted, void *data);

#endif
