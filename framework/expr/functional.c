#include "expr/functional.h"

const expr *expr_integral(const expr *e, const char *where) {
  return expr_build(OP_INTEGRAL, 1, &e, g_intern_string(where));
}

/* A value that reads several sides of a point is made of one point value for each. */
static const expr *by_sides(const expr *e, const double point[3]) {
  g_autofree const expr **operands = g_new(const expr *, e->count);
  for (int i = 0; i < e->count; i++)
    operands[i] = has_position(e->operands[i]) || e->operands[i]->uses & USES_SIDE
                      ? expr_at(e->operands[i], point)
                      : e->operands[i];
  return expr_build(e->op, e->count, operands, e->payload);
}

const expr *expr_at(const expr *e, const double point[3]) {
  if (e->uses & USES_SIDE && e->op != OP_SIDE && e->op != OP_REGIONS)
    return by_sides(e, point);
  const expr *operands[] = {e, expr_constant(point[0]), expr_constant(point[1]),
                            expr_constant(point[2])};
  return expr_build(OP_AT, G_N_ELEMENTS(operands), operands, NULL);
}

const expr *expr_inflow(const expr *field, const char *boundary) {
  return expr_build(OP_INFLOW, 1, &field, g_intern_string(boundary));
}
