/* Rewrites expressions for the reference cell. Afterwards every slot is a derivative by reference
   coordinates, and the cell's geometry is part of the expression. The position is then that in
   the unbent mesh, to which the expression applies the bend. */
#ifndef FEM_PULLBACK_H
#define FEM_PULLBACK_H

#include "expr/expr.h"
#include "mesh/mesh.h"

const expr *pull_back(const mesh *grid, const expr *e);

/* The same on a side of the cell, where e may hold the outward normal. A side of -1 is the cell. */
const expr *pull_back_side(const mesh *grid, const expr *e, int side);

/* The ratio of the measure of a cell (side -1), or of a side, to that of the reference one. */
const expr *measure_ratio(const mesh *grid, int side);

/* Before the pull-back, the axes from this one on stand for the position in the unbent mesh. */
enum { UNBENT_AXES = 3 };

/* d reference_a / d x_b, for use before the pull-back. It must not be differentiated. */
const expr *reference_slope(int a, int b);

/* The velocity of a point with fixed reference coordinates, for use before the pull-back. */
const expr *mesh_velocity(const mesh *grid, int axis);

/* e with the position in the unbent mesh in place of the true one, for use before the pull-back. */
const expr *of_unbent(const expr *e);

#endif
