/* A mesh in the making: loose vertices, cells of any common kind, and named faces. */
#ifndef MESH_SKETCH_H
#define MESH_SKETCH_H

#include "mesh/layers.h"

/* The number of corners gives the kind. Quadrilaterals, also as the base of a pyramid, and
   hexahedra are in tensor order; a prism lists one triangle and then the other. */
typedef struct sketch_item {
  int count;
  int vertices[MESH_MAX_CORNERS];
  int part;
  int patch; /* of a face; see boundary_face */
} sketch_item;

typedef struct sketch {
  int dimension;
  GArray *points;        /* of double[3] */
  GArray *cells, *faces; /* of sketch_item; a face that is no side of a cell is ignored */
  GArray *inner;         /* more faces, which are known to lie inside */
  GPtrArray *cell_parts, *face_parts; /* part 0 is the unnamed one */
  GArray *masters;                    /* of int; empty unless the mesh is periodic */
  curve_set curves;
  const mesh *model; /* null, or the mesh whose bend and notes the new one gets */
  int straightened;  /* how many cells sketch_finish had to take the curves from */
  bool divided;      /* see contacts.h */
} sketch;

sketch *sketch_new(int dimension);
/* The cells and boundary faces keep their order. The points are those of the straight mesh, and
   `grid` must outlive the sketch. */
sketch *sketch_of(const mesh *grid);
void sketch_free(sketch *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(sketch, sketch_free)

/* Whether the cells are neither all simplices nor all tensor cells. */
bool sketch_is_mixed(const sketch *draft);

/* The faces of a 3D cell as sets of its corners, ending with 0. */
const unsigned *sketch_cell_faces(int corners);

/* Cuts every cell into simplices, conformingly. Curved faces keep their shape. */
void sketch_split(sketch *draft);

/* Checks the cells, which must not be mixed, and drops unused vertices. */
rothe_status sketch_finish(sketch *draft, const mesh **finished);

/* Flips the axes of tensor cells until shared edges agree. False if that is impossible. */
bool orient_tensor_cells(const rothe_mesh *view, int *cells);

#endif
