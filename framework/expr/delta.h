/* Dirac's delta. Its operands are the position less the point, so the chain rule gives its
   derivatives by time and by the scalars. Its value is 0; only forms see what it integrates to. */
#ifndef EXPR_DELTA_H
#define EXPR_DELTA_H

#include "expr/expr.h"

/* The payload of OP_DELTA. */
typedef struct delta_kind {
  int axis;      /* of the derivative, or -1 for the delta itself */
  bool weighted; /* it has been divided by the volume element of the coordinates */
} delta_kind;

/* Coordinates that are not given are null. */
const expr *expr_delta(const expr *const point[3], bool weighted);

/* The derivative by an operand. Second derivatives count as zero. */
const expr *delta_derivative(const expr *node, int axis);

/* One coordinate of the point. */
const expr *delta_point(const expr *node, int axis);

/* Makes each delta in e integrate to 1 against `weight`. */
const expr *deltas_weighted(const expr *e, const expr *weight);

const expr *deltas_dropped(const expr *e);

bool is_delta(const expr *node, const void *unused);

#endif
