/* Generated meshes, and new meshes from old ones. Each result is a new reference. */
#ifndef MESH_EDIT_H
#define MESH_EDIT_H

#include "expr/expr.h"
#include "mesh/mesh.h"

typedef struct grid_request {
  int dimension;
  rothe_shape shape;
  double range[3][2];
  double cells[3]; /* zeros ask for a coarse mesh of nearly square cells */
} grid_request;

rothe_status mesh_generate(const grid_request *request, const mesh **result);

/* Checks the regions in e and replaces them by tests of the cell's part. Coordinates beyond the
   dimension become 0. */
rothe_status mesh_bind(const mesh *grid, const expr *e, const expr **bound);

/* A condition is an expression in space. It is met where it is not zero at the centre. */
rothe_status mesh_name_boundary(const mesh *grid, const char *name, const expr *condition,
                                const mesh **result);
rothe_status mesh_name_region(const mesh *grid, const char *name, const expr *condition,
                              const mesh **result);
rothe_status mesh_without(const mesh *grid, const expr *condition, const mesh **result);

/* Moves each vertex to `images`, one expression for each coordinate. */
rothe_status mesh_map(const mesh *grid, const expr *const *images, const mesh **result);

rothe_status mesh_split(const mesh *grid, const mesh **result);

/* An interval in one region, cut anew into equal cells that are numbered from left to right. */
rothe_status mesh_uniform(const mesh *grid, int cells, const mesh **result);

/* Identifies the boundaries names[0] and names[1], names[2] and names[3], and so on. Each must be
   a translate of its partner, vertex by vertex. */
rothe_status mesh_join(const mesh *grid, const char *const *names, const mesh **result);

#endif
