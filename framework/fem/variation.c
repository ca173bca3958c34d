/* The material derivative of shape calculus (Sokolowski and Zolesio 1992). If the points move with
   the velocity V, a gradient g changes by -(grad V)^T g, a volume by div V, and an area by the
   divergence along the face. */
#include "fem/variation.h"

#include "expr/calculus.h"
#include "fem/pullback.h"
#include "mesh/layers.h"

typedef struct motion {
  int dimension;
  const expr *by;
  const expr *velocity[3], *slopes[3][3]; /* V_a, and d V_a / d x_b */
} motion;

static const expr *seed_unbent(const expr *node, const void *axis) {
  return expr_variable(VAR_POSITION, node->variable.index, 1 + *(const int *)axis);
}

/* Component b of (grad V)^T g, where g is a variable's gradient, or the normal. */
static const expr *turned(const motion *self, variable v, int b) {
  const expr *sum = expr_constant(0);
  for (int a = 0; a < self->dimension; a++) {
    const expr *component =
        v.kind == VAR_NORMAL ? expr_variable(v.kind, a, 0) : expr_variable(v.kind, v.index, 1 + a);
    sum = expr_add(sum, expr_multiply(self->slopes[a][b], component));
  }
  return sum;
}

/* n . (grad V) n */
static const expr *normal_stretch(const motion *self) {
  const expr *sum = expr_constant(0);
  for (int b = 0; b < self->dimension; b++) {
    const expr *normal = expr_variable(VAR_NORMAL, b, 0);
    sum = expr_add(sum, expr_multiply(normal, turned(self, normal->variable, b)));
  }
  return sum;
}

/* Second derivatives occur only in stabilisation, and are left as they are. */
static const expr *seed_motion(const expr *node, const void *data) {
  const motion *self = data;
  const variable v = node->variable;
  if (v.kind == VAR_NORMAL)
    return expr_subtract(expr_multiply(node, normal_stretch(self)), turned(self, v, (int)v.index));
  if (v.kind == VAR_POSITION && v.index < UNBENT_AXES)
    return self->velocity[v.index];
  if (v.slot > 0 && v.slot <= self->dimension)
    return expr_scale(-1, turned(self, v, v.slot - 1));
  return expr_constant(node == self->by);
}

const expr *variation(const mesh *grid, const expr *e, const expr *by, bool on_faces) {
  motion self = {.dimension = grid->view.dimension, .by = by};
  const expr *growth = expr_constant(0);
  bool moves = false;
  for (int a = 0; a < 3; a++) {
    self.velocity[a] =
        grid->bend ? of_unbent(expr_partial(grid->bend->images[a], by)) : expr_constant(0);
    for (int b = 0; b < 3; b++)
      self.slopes[a][b] = expr_derive(self.velocity[a], USES_POSITION, seed_unbent, &b);
    growth = a < self.dimension ? expr_add(growth, self.slopes[a][a]) : growth;
    moves |= !expr_is(self.velocity[a], 0);
  }
  if (!moves)
    return expr_partial(e, by);
  if (on_faces)
    growth = expr_subtract(growth, normal_stretch(&self));
  const unsigned moving = USES_TIME | USES_POSITION | USES_FIELD | USES_GRADIENT | 1U << VAR_NORMAL;
  return expr_add(expr_derive(e, moving, seed_motion, &self), expr_multiply(growth, e));
}
