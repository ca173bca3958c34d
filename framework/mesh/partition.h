/* Divides a mesh among ranks. */
#ifndef MESH_PARTITION_H
#define MESH_PARTITION_H

#include "mesh/mesh.h"

/* The rank of each cell: equal pieces of a curve that runs through the cells of the starting mesh
   `root` in Hilbert's order, and through each of them along its refinement tree. The curve halves
   the domain across `axes[0]` first. The caller frees the array. */
int *mesh_partition(const rothe_mesh *root, const rothe_mesh *view, const int axes[3], int ranks);

/* The cells of a rank, and then those that share a vertex with them. Each group ascends. A rank
   with no cells gets a neighbour all the same, so that no mesh is empty. */
GArray *partition_cells(const rothe_mesh *view, const int *owners, int rank, int *own_count);

/* The mesh of some cells, in that order, with their corners in the same order. */
const mesh *mesh_extract(const mesh *grid, int count, const int *cells);

#endif
