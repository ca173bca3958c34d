/* The faces of a starting mesh that give it its shape: those on the boundary, those between
   regions, and the named ones inside. */
#ifndef MESH_SURFACES_H
#define MESH_SURFACES_H

#include "mesh/layers.h"

typedef struct surface_face {
  boundary_face face;
  int neighbour; /* the cell on the other side, or -1 on the boundary */
} surface_face;

/* The caller frees the array. */
GArray *mesh_surfaces(const mesh *start);

static inline unsigned surface_corners(const rothe_mesh *view, const surface_face *surface) {
  return shape_side_corners(view->shape, view->dimension, surface->face.side);
}

/* The unit normal at the centre, of either sign. */
void surface_normal(const rothe_mesh *view, const surface_face *surface, double normal[3]);

/* Lists items, such as cells or faces, by the vertices that they have: those of vertex v are
   items[start[v] .. start[v + 1]). */
typedef struct vertex_lists {
  int *start, *items;
} vertex_lists;

/* Of the surfaces, or of the cells if those are null. */
vertex_lists vertex_lists_new(const rothe_mesh *view, const GArray *surfaces);
void vertex_lists_clear(vertex_lists *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(vertex_lists, vertex_lists_clear)

/* Which corners of a cell are an entity's vertices, or 0 unless the cell has them all. */
unsigned entity_corners(const rothe_mesh *view, int cell, mesh_entity entity);

bool surface_has(const rothe_mesh *view, const surface_face *surface, mesh_entity entity);

#endif
