/* Conforming meshes in flat arrays. A mesh never changes once it is published. */
#ifndef ROTHE_MESH_H
#define ROTHE_MESH_H

#include <rothe/status.h>
#include <stdbool.h>
#include <stddef.h>

/* Reference cells. The simplex has its corners at the origin and at the unit vectors. The tensor
   cell is the unit square or cube; bit k of a corner's number is its k-th coordinate. */
typedef enum rothe_shape { ROTHE_SIMPLEX, ROTHE_TENSOR } rothe_shape;

/* Points always have three coordinates; those beyond the dimension are zero. */
typedef struct rothe_mesh {
  size_t size;
  int dimension;
  rothe_shape shape;
  int corners; /* of one cell */
  int vertex_count, cell_count;

  const double *coordinates; /* three a vertex */
  const int *cells;          /* `corners` vertices a cell, in either orientation */

  /* The lowest vertex that periodic boundaries identify with this one; otherwise itself. Edges
     whose ends have the same masters are the same edge. */
  const int *vertex_master;
  /* Two a vertex: the ends of the edge that it halves, both numbered before it. The vertices of
     the starting mesh come first and have -1. */
  const int *vertex_parents;
  const int *vertex_level; /* 0 in the starting mesh, else one more than the higher parent's */
  const int *cell_level;   /* how often its volume was halved */
  const int *cell_root;    /* the cell of the starting mesh that holds it */

  /* The relation to the previous mesh; null in the starting mesh. Cell c is covered by the old
     cells overlaps[overlap_start[c] .. overlap_start[c + 1]). */
  const int *overlap_start, *overlaps;
  const int *cell_twin; /* the old cell with the same corners in the same order, or -1 */

  const int *cell_region; /* equal in cells that belong to the same named regions */

  /* The same cells with straight sides, and the same reference coordinates; the mesh itself unless
     it is curved or bent. Edges are halved there, so that is where the cells of two meshes nest as
     simplices. Everything else on this page is about the true shape. A mesh that moves is where it
     was at the start, except in the frames of an output. */
  const struct rothe_mesh *straight;

  /* In the starting mesh: the length along each axis that counts as one where the shape of a cell
     is judged. They differ if the axes seem to be in different units. */
  double units[3];
} rothe_mesh;

ROTHE_API void rothe_mesh_to_physical(const rothe_mesh *mesh, int cell, const double reference[3],
                                      double point[3]);

/* Maps a point into the reference cell. Returns how far it is inside, in reference coordinates:
   zero on the boundary and negative outside. */
ROTHE_API double rothe_mesh_to_reference(const rothe_mesh *mesh, int cell, const double point[3],
                                         double reference[3]);

/* inverse[a][b] = d reference_a / d x_b at a point of the cell. Returns |det dx/d reference|. */
ROTHE_API double rothe_mesh_jacobian(const rothe_mesh *mesh, int cell, const double reference[3],
                                     double inverse[3][3]);

ROTHE_API double rothe_mesh_volume(const rothe_mesh *mesh, int cell);
ROTHE_API double rothe_mesh_diameter(const rothe_mesh *mesh, int cell);

/* The cell that holds a point, with its reference coordinates, or -1. */
ROTHE_API int rothe_mesh_locate(const rothe_mesh *mesh, const double point[3], double reference[3]);

/* The cell of `old`, the previous mesh, that holds a point of `cell`. */
ROTHE_API int rothe_mesh_locate_old(const rothe_mesh *mesh, int cell, const rothe_mesh *old,
                                    const double point[3], double reference[3]);

#endif
