/* How far the cells of a mesh are from straight. */
#ifndef OUTPUTS_CURVES_H
#define OUTPUTS_CURVES_H

#include <math.h>
#include <rothe/mesh.h>

static inline bool is_curved(const rothe_mesh *mesh) { return mesh->straight != mesh; }

/* A point of a cell. */
typedef struct cell_point {
  double reference[3], position[3];
} cell_point;

static inline cell_point cell_corner(const rothe_mesh *mesh, int cell, int corner) {
  const size_t vertex = mesh->cells[(size_t)cell * mesh->corners + corner];
  cell_point point;
  for (int axis = 0; axis < 3; axis++) {
    point.reference[axis] = mesh->shape == ROTHE_SIMPLEX ? corner == axis + 1 : corner >> axis & 1;
    point.position[axis] = mesh->coordinates[3 * vertex + axis];
  }
  return point;
}

/* The point at a share of the way between two others, in reference coordinates. */
static inline cell_point point_along(const rothe_mesh *mesh, int cell, const cell_point *from,
                                     const cell_point *to, double share) {
  cell_point point;
  for (int axis = 0; axis < 3; axis++)
    point.reference[axis] = (1 - share) * from->reference[axis] + share * to->reference[axis];
  rothe_mesh_to_physical(mesh, cell, point.reference, point.position);
  return point;
}

/* How far the line between two points strays from its chord. Two places are tried, since a line
   shaped like an S meets the chord in the middle. */
static inline double chord_gap(const rothe_mesh *mesh, int cell, const cell_point *from,
                               const cell_point *to) {
  double most = 0;
  for (int thirds = 1; thirds <= 2; thirds++) {
    const cell_point point = point_along(mesh, cell, from, to, thirds / 3.0);
    double square = 0;
    for (int axis = 0; axis < 3; axis++)
      square += pow(point.position[axis] -
                        ((3 - thirds) * from->position[axis] + thirds * to->position[axis]) / 3,
                    2);
    most = fmax(most, square);
  }
  return sqrt(most);
}

static inline bool is_edge(const rothe_mesh *mesh, int from, int to) {
  return mesh->shape == ROTHE_SIMPLEX || ((from ^ to) & ((from ^ to) - 1)) == 0;
}

#endif
