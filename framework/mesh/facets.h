/* Finds the surfaces of a mesh that look like samples of a smooth one. No refinement and no error
   estimate can see how they differ from it. */
#ifndef MESH_FACETS_H
#define MESH_FACETS_H

#include "mesh/mesh.h"

/* By what share of its size a solution could change, if the starting mesh had the shape that it
   seems to stand for. If that exceeds `share`, `doubt` gets a sentence with the place and the
   remedies, which the caller frees; otherwise null. */
double mesh_shape_error(const mesh *start, double share, char **doubt);

#endif
