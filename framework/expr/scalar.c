#include "expr/scalar.h"

#include "expr/datum.h"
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

/* By Clenshaw's recurrence. */
static double primitive_value(const expr_primitive *table, double x) {
  const int piece = table_segment(&table->pieces, x);
  if (piece < 0 || piece == table->pieces.count - 1)
    return NAN;
  const double *ends = table->pieces.xs + piece, *terms = table->terms[piece];
  const double s = 2 * (x - ends[0]) / (ends[1] - ends[0]) - 1;
  double next = 0, after = 0;
  for (int k = PRIMITIVE_TERMS - 1; k > 0; k--) {
    const double sum = terms[k] + 2 * s * next - after;
    after = next;
    next = sum;
  }
  return terms[0] + (s * next - after);
}

double scalar_apply(operation op, const double operands[3], const void *payload) {
  const double a = operands[0], b = operands[1], c = operands[2];
  switch (op) {
#define SCALAR_CASE(name, formula)                                                                 \
  case name:                                                                                       \
    return (formula);
    ARITHMETIC_OPERATIONS(SCALAR_CASE)
    LIBRARY_OPERATIONS(SCALAR_CASE)
  case OP_SETTING:
    return *(const double *)payload;
  case OP_TABLE:
    return table_value(payload, a);
  case OP_DATUM:
    return datum_value(payload, operands);
  case OP_DELTA:
    return 0;
  case OP_PRIMITIVE:
    return primitive_value(payload, a);
  case OP_SLOPE:
    return table_slope(payload, table_segment(payload, a));
  default:
    return NAN;
  }
}
