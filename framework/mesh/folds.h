/* Cells that a curve or a bend turns inside out. A cell is judged by its stretch, the ratio of its
   Jacobian determinant to that of the cell beneath, on a lattice of points. The stretch may vanish
   on the rim, as it does where two sides of one cell lie on the same smooth surface. */
#ifndef MESH_FOLDS_H
#define MESH_FOLDS_H

#include "mesh/layers.h"

static const double no_stretch = 1e-9;

/* A mesh with more cells than this is tried at fewer points and times. */
enum { MANY_CELLS = 20000 };

typedef struct fold_lattice {
  int count;
  double points[MOST_LATTICE_POINTS][3];
  bool inside[MOST_LATTICE_POINTS];
} fold_lattice;

void fold_lattice_init(fold_lattice *self, const rothe_mesh *view);

/* Mends the folded cells of a straight starting mesh with these curves, by moving vertices and
   edges within the surfaces that they lie on. What stays folded is refused with its place, or, if
   the curves are forgiving, made straight and counted in `straightened`. */
rothe_status curves_unfold(const mesh *straight, curve_set *curves, int *straightened);

/* Refuses a bent starting mesh with a folded cell. One that moves is tried at many times. */
rothe_status bend_check(const mesh *bent, double start, double end);

#endif
