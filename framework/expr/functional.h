/* Functionals are numbers made from the fields: an integral, a point value or an inflow. Such a
   node hides what its operand uses, so an expression of functionals and time has no position. */
#ifndef EXPR_FUNCTIONAL_H
#define EXPR_FUNCTIONAL_H

#include "expr/expr.h"

/* Over the domain, or over the place of problem_find_place. The payload is that, interned. */
const expr *expr_integral(const expr *e, const char *where);
/* The operands after the first are the three coordinates. */
const expr *expr_at(const expr *e, const double point[3]);
/* The payload is the boundary's name, interned. */
const expr *expr_inflow(const expr *field, const char *boundary);

static inline bool is_functional(operation op) {
  return op == OP_INTEGRAL || op == OP_AT || op == OP_INFLOW;
}

static inline bool has_position(const expr *e) { return e->uses & (VARIES_IN_CELL | USES_REGIONS); }

static inline void functional_point(const expr *node, double point[3]) {
  for (int axis = 0; axis < 3; axis++)
    point[axis] = node->operands[1 + axis]->value;
}

#endif
