/* The host's meshes: the SDK's view, with parts and boundary faces.

   Cells and boundary faces belong to parts. A part is an interned string that lists its names,
   separated by newlines; it is empty for an unnamed part. The corners of a simplex ascend by
   master, and opposite edges of a tensor cell point the same way in all cells that share them, so
   neighbours agree on every basis function without signs or permutations. */
#ifndef MESH_MESH_H
#define MESH_MESH_H

#include <glib.h>
#include <rothe/refiner.h>

enum { MESH_MAX_CELLS = 100000000, MESH_MAX_CORNERS = 8 };

typedef struct boundary_face {
  int cell, side, part;
  bool periodic; /* it is joined to another face, so no boundary condition applies */
  int patch;     /* the smooth piece of the geometry that a file puts it on, or 0 */
} boundary_face;

typedef struct box_tree box_tree;
typedef struct curving curving;
typedef struct bending bending;
typedef struct bulge_memo bulge_memo;

typedef struct mesh {
  rothe_mesh view;
  bool affine; /* all cells are affine images of the reference cell */
  int *cell_part;
  /* Null, or how far the degree of each cell lies below the highest of a space on this mesh. */
  unsigned char *shortfall;
  int face_count;
  boundary_face *faces;
  GPtrArray *cell_parts, *face_parts;
  int searches; /* see locate.c */
  box_tree *tree;

  /* Only in a starting mesh. */
  int inner_count;
  boundary_face *inner; /* the named faces inside, each as the side of one of its cells */
  bool faceted;         /* the user has said that its corners are meant */
  /* Null, or interned: for each name of a file that nothing here bears, a line with the name and a
     line with the reason. */
  const char *absent;

  /* Null in a straight mesh; see layers.h. */
  const struct mesh *under;
  const struct mesh *start; /* the starting mesh with the same layers; null if this is it */
  const curving *curves;
  bulge_memo *memo; /* a cache, wherever there are curves */
  const bending *bend;
  double time; /* for which the bend is taken */
} mesh;

/* Meshes are counted references. The arrays of a new one are null, and are freed with it. */
mesh *mesh_new(int dimension, rothe_shape shape);
const mesh *mesh_ref(const mesh *grid);
void mesh_unref(const mesh *grid);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(mesh, mesh_unref)

/* For a mesh that has just been published. It takes over the array. */
void mesh_set_shortfall(mesh *grid, unsigned char *shortfall);

static inline const int *mesh_corners(const rothe_mesh *view, int cell) {
  return view->cells + (size_t)cell * view->corners;
}

static inline const double *mesh_point(const rothe_mesh *view, int vertex) {
  return view->coordinates + 3 * (size_t)vertex;
}

/* Side j of a simplex is opposite corner j. Side 2a + s of a tensor cell has coordinate a = s. */
int shape_sides(rothe_shape shape, int dimension);
unsigned shape_side_corners(rothe_shape shape, int dimension, int side);
void shape_corner(rothe_shape shape, int corner, double reference[3]);
void shape_centre(rothe_shape shape, int dimension, double reference[3]);
/* The mean of the reference cell's corners whose bits are set in `mask`. */
void shape_mean(rothe_shape shape, unsigned mask, double reference[3]);
/* How far a reference point is inside: zero on the boundary and negative outside. */
double shape_depth(rothe_shape shape, int dimension, const double reference[3]);
/* Where the mean of the corners of a cell whose bits are set in `mask` lies. */
void mesh_centre(const rothe_mesh *view, int cell, unsigned mask, double point[3]);

double mesh_measure(const rothe_mesh *view);

/* Fails with "the cell at (x, y, z) `fault`". */
rothe_status mesh_refuse_cell(const rothe_mesh *view, int cell, const char *fault);

/* Builds the mesh that a refiner drafted. `previous` may be null if the draft has no overlaps. */
rothe_status mesh_publish(const mesh *root, const mesh *previous, const rothe_draft *draft,
                          const mesh **published);

bool part_has_name(const char *part, const char *name);
/* The position of a part in a list, where it is added if missing. */
int part_index(GPtrArray *parts, const char *part);
/* The names in use, as interned strings. The caller frees the arrays. */
GPtrArray *mesh_region_names(const mesh *grid);
GPtrArray *mesh_boundary_names(const mesh *grid);
GPtrArray *mesh_inner_names(const mesh *grid);
/* As fail_unknown, but it knows why a name from the mesh's file is not among the `valid` ones. */
rothe_status mesh_fail_unknown(const mesh *grid, const char *what, const char *name,
                               GPtrArray *valid);

#endif
