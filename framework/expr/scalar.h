/* What each operation means for plain numbers. */
#ifndef EXPR_SCALAR_H
#define EXPR_SCALAR_H

#include "expr/expr.h"

/* X(operation, its value for the operands a, b and c). A NaN passes through min and max. */
#define ARITHMETIC_OPERATIONS(X)                                                                   \
  X(OP_ADD, a + b)                                                                                 \
  X(OP_SUBTRACT, a - b)                                                                            \
  X(OP_MULTIPLY, (a) * (b))                                                                        \
  X(OP_DIVIDE, a / b)                                                                              \
  X(OP_MIN, a < b || a != a ? a : b)                                                               \
  X(OP_MAX, a > b || a != a ? a : b)                                                               \
  X(OP_LESS, a < b ? 1.0 : 0.0)                                                                    \
  X(OP_LESS_EQUAL, a <= b ? 1.0 : 0.0)                                                             \
  X(OP_SIDE, a)                                                                                    \
  X(OP_NEGATE, -a)                                                                                 \
  X(OP_SQUARE, (a) * (a))                                                                          \
  X(OP_SQRT, sqrt(a))                                                                              \
  X(OP_ABS, fabs(a))                                                                               \
  X(OP_FINITE, fabs(a) <= G_MAXDOUBLE ? a : 0.0)                                                   \
  X(OP_WHERE, a != 0 ? b : c)

#define LIBRARY_OPERATIONS(X)                                                                      \
  X(OP_POWER, pow(a, b))                                                                           \
  X(OP_EXP, exp(a))                                                                                \
  X(OP_LOG, log(a))                                                                                \
  X(OP_SIN, sin(a))                                                                                \
  X(OP_COS, cos(a))                                                                                \
  X(OP_TAN, tan(a))                                                                                \
  X(OP_SINH, sinh(a))                                                                              \
  X(OP_COSH, cosh(a))                                                                              \
  X(OP_TANH, tanh(a))                                                                              \
  X(OP_ATAN, atan(a))                                                                              \
  X(OP_ERF, erf(a))                                                                                \
  X(OP_ERFC, erfc(a))

/* Any operation with operands but OP_CALL and OP_REGIONS. */
double scalar_apply(operation op, const double operands[3], const void *payload);

/* The last point of a table at or before x, or -1. */
int table_segment(const expr_table *table, double x);

#endif
