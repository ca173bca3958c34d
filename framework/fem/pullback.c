#include "fem/pullback.h"

#include "expr/calculus.h"
#include "mesh/layers.h"

typedef struct chart {
  const mesh *grid;
  int dimension;
  const expr *determinant;
  const expr *inverse[3][3]; /* d reference_a / d x_b */
} chart;

typedef struct direction {
  int axis;
  bool affine; /* the unbent position is linear in each cell */
} direction;

static const expr *next_slot(const expr *node, const void *data) {
  const direction *along = data;
  const variable v = node->variable;
  return expr_variable(v.kind == VAR_POSITION && along->affine ? VAR_AFFINE_MAP : v.kind, v.index,
                       slot_derivative(v.slot, along->axis));
}

static const expr *reference_derivative(const mesh *grid, const expr *e, int axis) {
  return expr_derive(e, VARIES_IN_CELL | USES_TEST | USES_TRIAL, next_slot,
                     &(direction){axis, mesh_unbent(grid)->affine});
}

static const expr *true_position(const mesh *grid, int axis) {
  return grid->bend ? grid->bend->images[axis] : expr_variable(VAR_POSITION, axis, 0);
}

static chart make_chart(const mesh *grid) {
  chart map = {.grid = grid, .dimension = grid->view.dimension, .determinant = expr_constant(0)};
  const expr *tangent[3][3];
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      tangent[a][b] = MAX(a, b) >= map.dimension
                          ? expr_constant(a == b)
                          : reference_derivative(grid, true_position(grid, b), a);
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      const expr *const *u = tangent[(a + 1) % 3], *const *v = tangent[(a + 2) % 3];
      map.inverse[a][b] = expr_subtract(expr_multiply(u[(b + 1) % 3], v[(b + 2) % 3]),
                                        expr_multiply(u[(b + 2) % 3], v[(b + 1) % 3]));
    }
  for (int b = 0; b < 3; b++)
    map.determinant = expr_add(map.determinant, expr_multiply(tangent[0][b], map.inverse[0][b]));
  const expr *scale = expr_divide(expr_constant(1), map.determinant);
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      map.inverse[a][b] = expr_multiply(map.inverse[a][b], scale);
  return map;
}

/* d/dx_b = sum_a (d reference_a / d x_b) d/d reference_a. */
static const expr *physical_derivative(const chart *map, const expr *e, int b) {
  const expr *sum = expr_constant(0);
  for (int a = 0; a < map->dimension && b < map->dimension; a++) {
    const expr *along = reference_derivative(map->grid, e, a);
    sum = expr_add(sum, expr_multiply(map->inverse[a][b], along));
  }
  return sum;
}

/* A space has the diameters of one time. At others they are scaled as the volumes are. */
static const expr *moving_diameter(const chart *map, const expr *diameter) {
  const expr *growth =
      expr_divide(map->determinant, expr_fix(map->determinant, VAR_TIME, map->grid->time));
  return expr_multiply(diameter,
                       expr_binary(OP_POWER, growth, expr_constant(1.0 / map->dimension)));
}

static const expr *pull_variable(const expr *node, const void *data) {
  const chart *map = data;
  const variable v = node->variable;
  if (node->op != OP_VARIABLE)
    return node;
  if (v.kind == VAR_POSITION && v.index >= UNBENT_AXES) {
    const expr *unbent = expr_variable(VAR_POSITION, v.index - UNBENT_AXES, 0);
    return v.slot == 0 ? unbent : physical_derivative(map, unbent, v.slot - 1);
  }
  if (v.kind == VAR_POSITION)
    return (int)v.index < map->dimension ? true_position(map->grid, (int)v.index)
                                         : expr_constant(0);
  if (v.kind == VAR_DIAMETER && v.index > 0)
    return map->inverse[(v.index - 1) / 3][(v.index - 1) % 3];
  if (v.kind == VAR_DIAMETER && mesh_moves(map->grid))
    return moving_diameter(map, node);
  const expr *value = expr_variable(v.kind, v.index, 0);
  if (v.slot < FIRST_SLOTS)
    return v.slot == 0 ? value : physical_derivative(map, value, v.slot - 1);
  int axes[2];
  slot_axes(v.slot, axes);
  return physical_derivative(map, physical_derivative(map, value, axes[0]), axes[1]);
}

/* The diameter has index 0, and the other measures of a cell follow it. */
const expr *reference_slope(int a, int b) { return expr_variable(VAR_DIAMETER, 1 + 3 * a + b, 0); }

const expr *pull_back(const mesh *grid, const expr *e) {
  const chart map = make_chart(grid);
  return expr_rewrite(e, pull_variable, &map);
}

/* The gradient of the reference coordinate that is constant on a side. Returns its length. */
static const expr *side_gradient(const chart *map, int side, const expr *gradient[3]) {
  const int axis = map->grid->view.shape == ROTHE_TENSOR ? side / 2 : side - 1;
  const expr *square = expr_constant(0);
  for (int b = 0; b < 3; b++) {
    gradient[b] = expr_constant(0);
    for (int a = 0; a < map->dimension && b < map->dimension; a++)
      if (a == axis || axis < 0)
        gradient[b] = expr_add(gradient[b], map->inverse[a][b]);
    square = expr_add(square, expr_unary(OP_SQUARE, gradient[b]));
  }
  return expr_unary(OP_SQRT, square);
}

/* Nanson's formula: a side's ratio is the cell's times the gradient of its reference coordinate. */
const expr *measure_ratio(const mesh *grid, int side) {
  const chart map = make_chart(grid);
  const expr *volume = expr_unary(OP_ABS, map.determinant), *gradient[3];
  return side < 0 ? volume : expr_multiply(volume, side_gradient(&map, side, gradient));
}

static const expr *put_normal(const expr *node, const void *normal) {
  return node->op == OP_VARIABLE && node->variable.kind == VAR_NORMAL
             ? ((const expr *const *)normal)[node->variable.index]
             : node;
}

const expr *pull_back_side(const mesh *grid, const expr *e, int side) {
  e = pull_back(grid, e);
  if (!(e->uses & USES_NORMAL) || side < 0)
    return e;
  const chart map = make_chart(grid);
  const bool rises_outwards = grid->view.shape == ROTHE_TENSOR ? side % 2 : side == 0;
  const expr *normal[3], *length = side_gradient(&map, side, normal);
  for (int b = 0; b < 3; b++)
    normal[b] = expr_scale(rises_outwards ? 1 : -1, expr_divide(normal[b], length));
  return expr_rewrite(e, put_normal, normal);
}

static const expr *mark_unbent(const expr *node, const void *data G_GNUC_UNUSED) {
  const bool position = node->op == OP_VARIABLE && node->variable.kind == VAR_POSITION;
  return position ? expr_variable(VAR_POSITION, UNBENT_AXES + node->variable.index, 0) : node;
}

const expr *of_unbent(const expr *e) { return expr_rewrite(e, mark_unbent, NULL); }

const expr *mesh_velocity(const mesh *grid, int axis) {
  return grid->bend ? of_unbent(expr_in_time(grid->bend->images[axis])) : expr_constant(0);
}
