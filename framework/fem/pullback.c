#include "fem/pullback.h"

#include "expr/calculus.h"

typedef struct chart {
  int dimension;
  const expr *determinant;
  const expr *inverse[3][3]; /* d reference_a / d x_b */
} chart;

static chart make_chart(const mesh *grid) {
  chart map = {.dimension = grid->view.dimension, .determinant = expr_constant(0)};
  const expr *tangent[3][3];
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      tangent[a][b] = MAX(a, b) >= map.dimension
                          ? expr_constant(a == b)
                          : expr_variable(grid->affine ? VAR_AFFINE_MAP : VAR_POSITION, b, 1 + a);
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

static const expr *next_slot(const expr *node, const void *axis) {
  const variable v = node->variable;
  return expr_variable(v.kind, v.index, slot_derivative(v.slot, *(const int *)axis));
}

/* d/dx_b = sum_a (d reference_a / d x_b) d/d reference_a. */
static const expr *physical_derivative(const chart *map, const expr *e, int b) {
  const expr *sum = expr_constant(0);
  for (int a = 0; a < map->dimension && b < map->dimension; a++) {
    const expr *along = expr_derive(e, VARIES_IN_CELL | USES_TEST | USES_TRIAL, next_slot, &a);
    sum = expr_add(sum, expr_multiply(map->inverse[a][b], along));
  }
  return sum;
}

static const expr *pull_variable(const expr *node, const void *data) {
  const chart *map = data;
  const variable v = node->variable;
  if (node->op != OP_VARIABLE)
    return node;
  if (v.kind == VAR_POSITION && (int)v.index >= map->dimension)
    return expr_constant(0);
  const expr *value = expr_variable(v.kind, v.index, 0);
  if (v.slot < FIRST_SLOTS)
    return v.slot == 0 ? value : physical_derivative(map, value, v.slot - 1);
  int axes[2];
  slot_axes(v.slot, axes);
  return physical_derivative(map, physical_derivative(map, value, axes[0]), axes[1]);
}

const expr *pull_back(const mesh *grid, const expr *e) {
  const chart map = make_chart(grid);
  return expr_rewrite(e, pull_variable, &map);
}

/* Nanson's formula: a side's ratio is the cell's times the gradient of its reference coordinate. */
const expr *measure_ratio(const mesh *grid, int side) {
  const chart map = make_chart(grid);
  const expr *volume = expr_unary(OP_ABS, map.determinant), *square = expr_constant(0);
  if (side < 0)
    return volume;
  const int axis = grid->view.shape == ROTHE_TENSOR ? side / 2 : side - 1;
  for (int b = 0; b < map.dimension; b++) {
    const expr *component = expr_constant(0);
    for (int a = 0; a < map.dimension; a++)
      if (a == axis || axis < 0)
        component = expr_add(component, map.inverse[a][b]);
    square = expr_add(square, expr_unary(OP_SQUARE, component));
  }
  return expr_multiply(volume, expr_unary(OP_SQRT, square));
}
