/* Divides the simplices of a straight sketch so that they still conform. `heights` has a value for
   each point, of a function that is nearly linear in the cells that are wanted. */
#ifndef MESH_SLICING_H
#define MESH_SLICING_H

#include "mesh/sketch.h"

/* Chooses cells. One that is not wanted is still divided if it shares an edge with one that is. */
typedef struct cell_filter {
  bool (*wants)(const sketch *draft, const sketch_item *cell, const void *data);
  const void *data;
} cell_filter;

/* Halves the longest edge of each cell that is wanted or divided (Rivara 1984). Returns whether
   there was any. */
bool sketch_halve(sketch *draft, cell_filter chosen);

/* Moves each vertex that is near the zero set onto it, along at most a share of an edge, so that
   slicing leaves no slivers (Labelle and Shewchuk 2007). Boundaries, named faces and regions keep
   their places. */
void sketch_snap(sketch *draft, double *heights, cell_filter chosen, double most_share);

/* Cuts the cells along the zero set. The faces on it go to the part `named`, unless that is 0. */
void sketch_slice(sketch *draft, const double *heights, cell_filter chosen, int named);

#endif
