/* Finds the surfaces of a mesh that look like samples of a smooth one. No refinement and no error
   estimate can see how they differ from it. */
#ifndef MESH_FACETS_H
#define MESH_FACETS_H

#include "mesh/mesh.h"

/* Null, or a sentence with the place and the remedies if the shape of a starting mesh could change
   a solution by more than `share` of its size. The caller frees it. */
char *mesh_doubt(const mesh *start, double share);

#endif
