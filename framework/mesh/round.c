/* Disks and balls. A grid on a square or cube about the origin is cut into simplices whose long
   diagonals point outwards, so that none has two faces on the boundary. Its shells become spheres.
 */
#include "mesh/edit.h"
#include "mesh/sketch.h"
#include "mesh/vector3.h"
#include <stdlib.h>

static void add_round_point(sketch *draft, double radius, int shells, const int at[3]) {
  const int shell = MAX(abs(at[0]), MAX(abs(at[1]), abs(at[2])));
  double direction[3] = {0}, point[3] = {0};
  for (int axis = 0; shell > 0 && axis < 3; axis++) /* equal angles along the cube's edges */
    direction[axis] =
        abs(at[axis]) == shell ? copysign(1, at[axis]) : tan(G_PI_4 * at[axis] / shell);
  normalize3(direction);
  add3(point, shell == shells ? radius : radius * shell / shells, direction);
  g_array_append_vals(draft->points, point, 1);
}

/* Kuhn's simplices of the small cube whose lowest corner is `low`. Each takes one step outwards
   along every axis, in one of the orders. */
static void add_round_cells(sketch *draft, int shells, const int low[3]) {
  static const int orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {2, 0, 1},
                                   {0, 2, 1}, {1, 2, 0}, {2, 1, 0}};
  const int dimension = draft->dimension, side = 2 * shells + 1,
            strides[3] = {1, side, side * side};
  for (int order = 0; order < (dimension == 2 ? 2 : 6); order++) {
    sketch_item cell = {.count = dimension + 1};
    for (int axis = 0; axis < dimension; axis++)
      cell.vertices[0] += (low[axis] + (low[axis] < 0) + shells) * strides[axis];
    for (int k = 0; k < dimension; k++) {
      const int axis = orders[order][k];
      cell.vertices[k + 1] = cell.vertices[k] + (low[axis] < 0 ? -strides[axis] : strides[axis]);
    }
    g_array_append_val(draft->cells, cell);
  }
}

rothe_status mesh_round(int dimension, double radius, int shells, const mesh **result) {
  if (pow(2.0 * shells, dimension) * tgamma(dimension + 1) > MESH_MAX_CELLS)
    return rothe_fail(ROTHE_INVALID, "a mesh may have at most %d cells", MESH_MAX_CELLS);
  g_autoptr(sketch) draft = sketch_new(dimension);
  const int depth = dimension == 3 ? shells : 0;
  int at[3];
  for (at[2] = -depth; at[2] <= depth; at[2]++)
    for (at[1] = -shells; at[1] <= shells; at[1]++)
      for (at[0] = -shells; at[0] <= shells; at[0]++) {
        add_round_point(draft, radius, shells, at);
        if (MAX(at[0], MAX(at[1], at[2])) < shells)
          add_round_cells(draft, shells, at);
      }
  const expr *level = expr_constant(-radius * radius);
  for (int axis = 0; axis < dimension; axis++)
    level = expr_add(level, expr_unary(OP_SQUARE, expr_variable(VAR_POSITION, axis, 0)));
  g_autoptr(mesh) plain = NULL;
  g_autoptr(mesh) named = NULL;
  ROTHE_TRY(sketch_finish(draft, (const mesh **)&plain));
  ROTHE_TRY(mesh_name_boundary(plain, "surface", expr_constant(1), (const mesh **)&named));
  return mesh_curve(named, "surface", false, level, result);
}
