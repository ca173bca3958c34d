#include "fem/storage.h"

#include "expr/antiderivative.h"
#include "expr/calculus.h"
#include <math.h>

static const expr *rate_of(const expr *field) {
  return expr_variable(VAR_RATE, field->variable.index, field->variable.slot);
}

/* An H that is linear with fixed factors is served by the mass matrix. */
void storage_complete(equation *eq, const expr *field) {
  if (eq->storage) {
    eq->capacity = expr_partial(eq->storage, field);
    eq->stored = expr_in_time(eq->storage)->uses & (USES_FIELD | USES_TIME) ? eq->storage : NULL;
  } else if (expr_holds(eq->capacity, field)) {
    eq->stored = expr_antiderivative(eq->capacity, field);
  }
}

/* The integral of a capacity may also change with time and the other fields, which capacity du/dt
   leaves out. */
const expr *storage_rate_term(const equation *eq, const expr *field, bool less_stored) {
  if (!less_stored || !eq->stored)
    return eq->storage ? expr_in_time(eq->storage) : expr_multiply(eq->capacity, rate_of(field));
  if (eq->storage)
    return expr_constant(0);
  return expr_scale(-1, expr_replace(expr_in_time(eq->stored), rate_of(field), expr_constant(0)));
}

const expr *storage_amount(const equation *eq, const expr *field) {
  if (eq->storage)
    return eq->storage;
  if (eq->stored)
    return expr_is(storage_rate_term(eq, field, true), 0) ? eq->stored : NULL;
  return eq->capacity->uses & (USES_FIELD | USES_TIME) ? NULL : expr_multiply(eq->capacity, field);
}

bool may_peak_in(const expr *capacity, const expr *field) {
  static const operation sharp[] = {OP_LESS, OP_LESS_EQUAL, OP_TABLE, OP_SLOPE, OP_CALL, OP_MIN,
                                    OP_MAX,  OP_ABS,        OP_EXP,   OP_TANH,  OP_COSH};
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &capacity);
  for (guint n = 0; n < nodes->len; n++)
    for (size_t k = 0; k < G_N_ELEMENTS(sharp); k++)
      if (((const expr *)nodes->pdata[n])->op == sharp[k] && expr_holds(nodes->pdata[n], field))
        return true;
  return false;
}

bool storage_is_unsure(const equation *eq, const expr *field) {
  return !eq->storage && !eq->stored && may_peak_in(eq->capacity, field);
}

static const expr *move_back(const expr *node, const void *share) {
  const bool is_field = node->op == OP_VARIABLE && node->variable.kind == VAR_FIELD;
  return is_field ? expr_subtract(node, expr_scale(*(const double *)share, rate_of(node))) : node;
}

static const expr *rate_as_seed(const expr *node, const void *data G_GNUC_UNUSED) {
  return rate_of(node);
}

/* Three points have order 6, so a smooth H does not hold back the steps of the integrators. */
const expr *storage_defect(const equation *eq) {
  const double nodes[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)}, whole = 1;
  const double weights[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  if (!eq->stored)
    return expr_constant(0);
  const expr *slope = expr_derive(eq->stored, USES_FIELD, rate_as_seed, NULL);
  const expr *defect = expr_subtract(eq->stored, expr_rewrite(eq->stored, move_back, &whole));
  for (size_t k = 0; k < G_N_ELEMENTS(nodes); k++)
    defect =
        expr_subtract(defect, expr_scale(weights[k], expr_rewrite(slope, move_back, &nodes[k])));
  return defect;
}

const expr *storage_mean_capacity(const equation *eq, const expr *field, int dimension) {
  const expr *square = expr_constant(0);
  if (!eq->stored)
    return square;
  for (int axis = 0; axis < dimension; axis++)
    square = expr_add(square, expr_unary(OP_SQUARE, expr_along(field, axis)));
  const expr *reach = expr_multiply(expr_variable(VAR_DIAMETER, 0, 0), expr_unary(OP_SQRT, square));
  const expr *rise = expr_subtract(expr_replace(eq->stored, field, expr_add(field, reach)),
                                   expr_replace(eq->stored, field, expr_subtract(field, reach)));
  return expr_unary(OP_FINITE, expr_divide(rise, expr_scale(2, reach)));
}
