/* The lattices of all cells joined into one grid, in which cells share their common points.
   Regions do not if a field may jump or end between them. The sides on which a field lives follow
   the cells, as pieces of one dimension less. */
#ifndef VTU_GRID_H
#define VTU_GRID_H

#include "../layer.h"
#include "data_array.h"
#include "lattice.h"

/* A point of a piece on such a side. */
typedef struct side_point {
  int number, cell, side, place;
} side_point;

/* It serves every frame until the mesh changes. */
typedef struct grid {
  const lattice *cut;
  guint32 checksums[2]; /* of the mesh's coordinates and cells */
  int cell_count;
  /* A point belongs to the first cell that has it. Cell c owns the points from first_owned[c] up
     to first_owned[c + 1], and `places` says which points of the lattice those are. */
  int *first_owned;
  GArray *places; /* of guint16 */
  bool regions_apart;
  GArray *side_points; /* the corners of each piece on a side */
  int pieces;          /* in all */
  GString *xml;        /* what a Piece holds, but for the point data */
} grid;

grid *grid_new(const rothe_frame *frame, const lattice *cut, bool regions_apart,
               data_array *writer);
void grid_free(grid *self);

bool grid_fits(const grid *self, const rothe_space *space, const lattice *cut);

/* Adds a layer's value at each point, which is NaN where its field does not live. Returns a cell in
   which it lives and is not finite, or -1. */
int grid_add_layer(const grid *self, const layer *shown, data_array *writer);

#endif
