/* A cell or one of its sides, and the values of an expression at any points of it. */
#ifndef FEM_CELL_PATCH_H
#define FEM_CELL_PATCH_H

#include "cut/patch.h"
#include "fem/evaluator.h"

/* origin + sum_a point[a] axes[a]. */
typedef struct affine_map {
  double origin[3], axes[3][3];
} affine_map;

void affine_apply(const affine_map *map, const double point[3], double image[3]);

/* From the coordinates of a side to those of the reference cell, as side_rule places its points. A
   side of -1 is the whole cell. */
affine_map side_map(rothe_shape shape, int dimension, int side);

typedef struct cell_patch {
  patch base;
  const kernel_input *input;
  int cell;
  affine_map to_reference;
  affine_map to_physical; /* through its first corners, so exact only on an affine mesh */
} cell_patch;

cell_patch cell_patch_of(const kernel_input *input, int cell, int side);

void patch_position(const cell_patch *place, const double point[3], double position[3]);

/* e is not pulled back. It may hold the fields and their gradients, but no other derivative. */
patch_sampler *patch_sampler_new(const GQuark *names, const expr *e);
void patch_sampler_free(patch_sampler *self);

#endif
