#include "expr/delta.h"

#include "expr/calculus.h"

static const delta_kind kinds[2][4] = {{{-1, false}, {0, false}, {1, false}, {2, false}},
                                       {{-1, true}, {0, true}, {1, true}, {2, true}}};

const expr *expr_delta(const expr *const point[3], bool weighted) {
  const expr *offsets[3];
  for (int axis = 0; axis < 3; axis++)
    offsets[axis] = point[axis] ? expr_subtract(expr_variable(VAR_POSITION, axis, 0), point[axis])
                                : expr_constant(0);
  return expr_build(OP_DELTA, 3, offsets, &kinds[weighted][0]);
}

const expr *delta_derivative(const expr *node, int axis) {
  const delta_kind *kind = node->payload;
  return kind->axis >= 0
             ? expr_constant(0)
             : expr_build(OP_DELTA, 3, node->operands, &kinds[kind->weighted][1 + axis]);
}

const expr *delta_point(const expr *node, int axis) {
  return expr_scale(-1, expr_fix(node->operands[axis], VAR_POSITION, 0));
}

static const expr *weigh(const expr *node, const void *weight) {
  const delta_kind *kind = node->payload;
  if (node->op != OP_DELTA || kind->weighted)
    return node;
  return expr_divide(expr_build(OP_DELTA, 3, node->operands, &kinds[true][1 + kind->axis]), weight);
}

const expr *deltas_weighted(const expr *e, const expr *weight) {
  return e->uses & USES_DELTA ? expr_rewrite(e, weigh, weight) : e;
}

static const expr *drop(const expr *node, const void *data G_GNUC_UNUSED) {
  return node->op == OP_DELTA ? expr_constant(0) : node;
}

const expr *deltas_dropped(const expr *e) {
  return e->uses & USES_DELTA ? expr_rewrite(e, drop, NULL) : e;
}

bool is_delta(const expr *node, const void *unused G_GNUC_UNUSED) { return node->op == OP_DELTA; }
