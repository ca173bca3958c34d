/* What must hold of the meshes that refiners make. A fault gives ROTHE_FAILED and its place. */
#ifndef CHECK_MESH_CHECKS_H
#define CHECK_MESH_CHECKS_H

#include "mesh/mesh.h"

/* Every face joins two cells, across periodic boundaries too, or is a boundary face. */
rothe_status verify_conformity(const mesh *grid);

/* The mesh and each part of its boundary have the measure of the starting mesh's, and each cell
   lies in its root and has the volume of its level. */
rothe_status verify_measures(const mesh *grid, const mesh *start);

/* The overlaps cover each cell, and each old cell is listed where its centre lies. */
rothe_status verify_overlaps(const rothe_mesh *view, const rothe_mesh *old);

/* No cell is larger than the marks on its overlaps allow. */
rothe_status verify_marks(const rothe_mesh *view, const rothe_mesh *old, const int *marks);

/* The least ratio of a cell's volume / diameter^dimension to its root's. */
double worst_shape(const rothe_mesh *view, const rothe_mesh *start);

/* For stretched cells, whose levels are rounded. They cover the domain and its boundary once, and
   none with a positive mark is left. */
rothe_status verify_cover(const mesh *grid, const mesh *start);
rothe_status verify_cuts(const rothe_mesh *view, const int *marks);

#endif
