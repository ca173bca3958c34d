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

/* How many cells it gives a side when none are asked for, in a body of that volume and dimension.
 */
double default_cells_along(double side, double volume, int dimension);

/* The least and the greatest coordinate of the vertices along each axis. */
void mesh_extent(const rothe_mesh *view, double range[3][2]);

/* Whether it is what mesh_generate makes when no numbers of cells are given. */
bool mesh_is_default(const mesh *grid);
/* Such a mesh anew, with cells that are nearly square when lengths count in `units`. */
rothe_status mesh_default_in_units(const mesh *grid, const double units[3], const mesh **result);

/* A disk or a ball about the origin, with `shells` cells along a radius. Its boundary is "surface".
 */
rothe_status mesh_round(int dimension, double radius, int shells, const mesh **result);

/* Checks the regions in e and replaces them by tests of the cell's part. Coordinates beyond the
   dimension become 0. */
rothe_status mesh_bind(const mesh *grid, const expr *e, const expr **bound);

/* The operand of a by_region that serves a part of the cells, or -1. */
int region_operand(const expr *node, const char *part);

/* A condition is an expression in space. It is met where it is not zero at the centre. */
rothe_status mesh_name_boundary(const mesh *grid, const char *name, const expr *condition,
                                const mesh **result);
rothe_status mesh_name_region(const mesh *grid, const char *name, const expr *condition,
                              const mesh **result);
rothe_status mesh_without(const mesh *grid, const expr *condition, const mesh **result);

/* Moves each vertex to `images`, one expression for each coordinate. Straight sides stay straight,
   and curved ones follow the images. */
rothe_status mesh_map(const mesh *grid, const expr *const *images, const mesh **result);

/* Moves every point. If the images hold the time, the result is the mesh at time 0, unchecked. */
rothe_status mesh_bend(const mesh *grid, const expr *const *images, const mesh **result);

/* Puts the faces called `name`, or else those between that region and others, on the zero set of
   `level`. With `region`, the name is that of a region in any case. */
rothe_status mesh_curve(const mesh *grid, const char *name, bool region, const expr *level,
                        const mesh **result);

/* As mesh_bind, for `what`: an expression that must be differentiable and hold only the position,
   and perhaps the time. */
rothe_status mesh_bind_shape(const mesh *grid, const char *what, bool with_time, const expr *e,
                             const expr **bound);

/* The same mesh, with the note that its corners are meant. */
rothe_status mesh_facet(const mesh *grid, const mesh **result);

rothe_status mesh_split(const mesh *grid, const mesh **result);

/* An interval in one region, cut anew into equal cells that are numbered from left to right. */
rothe_status mesh_uniform(const mesh *grid, int cells, const mesh **result);

/* Identifies the boundaries names[0] and names[1], names[2] and names[3], and so on. Each must be
   a translate of its partner, vertex by vertex. */
rothe_status mesh_join(const mesh *grid, const char *const *names, const mesh **result);

#endif
