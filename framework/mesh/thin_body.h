/* Sheets, strips and rods, whose cells are best as long as the solution allows. */
#ifndef MESH_THIN_BODY_H
#define MESH_THIN_BODY_H

#include "mesh/mesh.h"

/* Whether most of a starting mesh lies in cells that are far longer than high, in its units. */
bool is_thin_body(const rothe_mesh *view);

/* For a generated rectangle or box that is thin: a mesh with `across` cells across it,
   and along it the usual ones of a lower dimension. Otherwise another reference to `grid`. */
rothe_status mesh_for_thin_body(const mesh *grid, int across, const mesh **result);

#endif
