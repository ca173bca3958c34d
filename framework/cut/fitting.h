/* Puts faces of a mesh on the jumps of data. A jump in the diffusion makes a kink in the solution,
   which no polynomial inside a cell follows: the error then falls only like the cell's width. */
#ifndef CUT_FITTING_H
#define CUT_FITTING_H

#include "mesh/mesh.h"

/* A new reference to the mesh cut along those jumps of the terms that stay in place, as far as that
   can be done; the result may be curved. The terms must be bound to the mesh. It is the same mesh
   if there are no such jumps, or if its cells are not straight simplices. */
const mesh *mesh_fitted(const mesh *grid, const GPtrArray *terms);

/* The same for the flat kinks of initial data, which then need no refinement. */
const mesh *mesh_on_kinks(const mesh *grid, const GPtrArray *data);

#endif
