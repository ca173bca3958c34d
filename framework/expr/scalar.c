#include "expr/scalar.h"

#include <math.h>

int table_segment(const expr_table *table, double x) {
  int below = -1, above = table->count;
  while (above - below > 1) {
    const int middle = (below + above) / 2;
    if (table->xs[middle] <= x)
      below = middle;
    else
      above = middle;
  }
  return below;
}

static double table_slope(const expr_table *table, int segment) {
  if (segment < 0 || segment == table->count - 1)
    return 0;
  return (table->ys[segment + 1] - table->ys[segment]) /
         (table->xs[segment + 1] - table->xs[segment]);
}

static double table_value(const expr_table *table, double x) {
  const int segment = table_segment(table, x), left = MAX(segment, 0);
  const double slope = table_slope(table, segment);
  if (isnan(x))
    return x;
  return table->ys[left] + (slope == 0 ? 0 : slope * (x - table->xs[left]));
}

double scalar_apply(operation op, const double operands[3], const void *payload) {
  const double a = operands[0], b = operands[1], c = operands[2];
  switch (op) {
#define SCALAR_CASE(name, formula)                                                                 \
  case name:                                                                                       \
    return (formula);
    ARITHMETIC_OPERATIONS(SCALAR_CASE)
    LIBRARY_OPERATIONS(SCALAR_CASE)
  case OP_TABLE:
    return table_value(payload, a);
  case OP_SLOPE:
    return table_slope(payload, table_segment(payload, a));
  default:
    return NAN;
  }
}
