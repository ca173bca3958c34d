/* The lattices of all cells joined into one grid, in which cells share their common points. */
#ifndef VTU_GRID_H
#define VTU_GRID_H

#include "data_array.h"
#include "lattice.h"

/* It serves every frame until the mesh changes. */
typedef struct grid {
  const lattice *cut;
  guint32 checksums[2]; /* of the mesh's coordinates and cells */
  int cell_count;
  /* A point belongs to the first cell that has it. Cell c owns the points from first_owned[c] up
     to first_owned[c + 1], and `places` says which points of the lattice those are. */
  int *first_owned;
  GArray *places; /* of guint16 */
  GString *xml;   /* what a Piece holds, but for the point data */
} grid;

grid *grid_new(const rothe_frame *frame, const lattice *cut, data_array *writer);
void grid_free(grid *self);

bool grid_fits(const grid *self, const rothe_mesh *mesh, const lattice *cut);

#endif
