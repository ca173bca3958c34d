/* Assertions on the meshes that refiners make. */
#ifndef ADAPTIVITY_MESH_CHECKS_H
#define ADAPTIVITY_MESH_CHECKS_H

#include "mesh/mesh.h"

/* Every face joins two cells, across periodic boundaries too, or is a boundary face. */
void assert_conforms(const mesh *grid);

/* The mesh and each part of its boundary have the measure of the starting mesh's, and each cell
   that of its level. */
void assert_keeps_measures(const mesh *grid, const mesh *start);

/* The overlaps cover each cell, and no cell is larger than the marks on them allow. */
void assert_follows(const rothe_mesh *view, const rothe_mesh *old, const int *marks);

void assert_same_cells(const rothe_mesh *view, const rothe_mesh *start);

/* The least ratio of a cell's volume / diameter^dimension to its root's. */
double worst_shape(const rothe_mesh *view, const rothe_mesh *start);

#endif
