#include "expr/functional.h"

const expr *expr_integral(const expr *e, const char *where) {
  return expr_build(OP_INTEGRAL, 1, &e, g_intern_string(where));
}

const expr *expr_at(const expr *e, const double point[3]) {
  const expr *operands[] = {e, expr_constant(point[0]), expr_constant(point[1]),
                            expr_constant(point[2])};
  return expr_build(OP_AT, G_N_ELEMENTS(operands), operands, NULL);
}

const expr *expr_inflow(const expr *field, const char *boundary) {
  return expr_build(OP_INFLOW, 1, &field, g_intern_string(boundary));
}
