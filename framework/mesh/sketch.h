/* A mesh in the making: loose vertices, cells of any common kind, and named faces. */
#ifndef MESH_SKETCH_H
#define MESH_SKETCH_H

#include "mesh/mesh.h"

/* The number of corners gives the kind. Quadrilaterals, also as the base of a pyramid, and
   hexahedra are in tensor order; a prism lists one triangle and then the other. */
typedef struct sketch_item {
  int count;
  int vertices[MESH_MAX_CORNERS];
  int part;
} sketch_item;

typedef struct sketch {
  int dimension;
  GArray *points;        /* of double[3] */
  GArray *cells, *faces; /* of sketch_item; a face that is not on the boundary is ignored */
  GPtrArray *cell_parts, *face_parts; /* part 0 is the unnamed one */
  GArray *masters;                    /* of int; empty unless the mesh is periodic */
} sketch;

sketch *sketch_new(int dimension);
/* The cells and boundary faces keep their order. */
sketch *sketch_of(const mesh *grid);
void sketch_free(sketch *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(sketch, sketch_free)

/* Whether the cells are neither all simplices nor all tensor cells. */
bool sketch_is_mixed(const sketch *draft);

/* Cuts every cell into simplices, conformingly. */
void sketch_split(sketch *draft);

/* Checks the cells, which must not be mixed, and drops unused vertices. */
rothe_status sketch_finish(sketch *draft, const mesh **finished);

/* Flips the axes of tensor cells until shared edges agree. False if that is impossible. */
bool orient_tensor_cells(const rothe_mesh *view, int *cells);

#endif
