#include "expr/formula.h"

#include "base/invariant.h"
#include "expr/calculus.h"
#include "expr/scalar.h"

enum { VALUES_ON_STACK = 256 };

/* A node, with the positions of its operands among the earlier ones. */
typedef struct formula_step {
  const expr *node;
  int operands[3];
  double scalar; /* the value, if the node is one */
} formula_step;

struct formula {
  int step_count, output_count;
  formula_step *steps;
  int *outputs;
};

formula *formula_new(int count, const expr *const *outputs) {
  g_autoptr(GPtrArray) nodes = expr_nodes(count, outputs);
  g_autoptr(GHashTable) place_of = g_hash_table_new(NULL, NULL);
  formula *self = g_new(formula, 1);
  *self = (formula){(int)nodes->len, count, g_new0(formula_step, nodes->len), g_new(int, count)};
  for (int n = 0; n < self->step_count; n++) {
    const expr *node = self->steps[n].node = nodes->pdata[n];
    INVARIANT(!(node->uses & (USES_REGIONS | USES_CALL)));
    self->steps[n].scalar = node->variable.slot == 0;
    for (int i = 0; i < MIN(node->count, 3); i++)
      self->steps[n].operands[i] =
          GPOINTER_TO_INT(g_hash_table_lookup(place_of, node->operands[i]));
    g_hash_table_insert(place_of, (void *)node, GINT_TO_POINTER(n));
  }
  for (int k = 0; k < count; k++)
    self->outputs[k] = GPOINTER_TO_INT(g_hash_table_lookup(place_of, outputs[k]));
  return self;
}

formula *formula_with_gradients(int count, const expr *const *expressions) {
  g_autofree const expr **outputs = g_new(const expr *, 4 * count);
  for (int k = 0; k < 4 * count; k++)
    outputs[k] = k % 4 ? expr_along(expressions[k / 4], k % 4 - 1) : expressions[k / 4];
  return formula_new(4 * count, outputs);
}

formula *formula_with_scalars(const formula *self, const GQuark *names, const double *values) {
  formula *copy = g_memdup2(self, sizeof *self);
  copy->steps = g_memdup2(self->steps, self->step_count * sizeof *self->steps);
  copy->outputs = g_memdup2(self->outputs, self->output_count * sizeof(int));
  for (int k = 0; names[k]; k++) {
    const expr *scalar = expr_variable(VAR_FIELD, names[k], 0);
    for (formula_step *step = copy->steps; step < copy->steps + copy->step_count; step++)
      step->scalar = step->node == scalar ? values[k] : step->scalar;
  }
  return copy;
}

void formula_free(formula *self) {
  if (!self)
    return;
  g_free(self->steps);
  g_free(self->outputs);
  g_free(self);
}

void formula_run(const formula *self, const double position[3], double time, double *values) {
  double few[VALUES_ON_STACK];
  g_autofree double *many =
      self->step_count > VALUES_ON_STACK ? g_new(double, self->step_count) : NULL;
  double *results = many ? many : few;
  for (int n = 0; n < self->step_count; n++) {
    const expr *node = self->steps[n].node;
    const int *at = self->steps[n].operands;
    if (node->op == OP_CONSTANT)
      results[n] = node->value;
    else if (node->op == OP_VARIABLE && node->variable.kind == VAR_FIELD)
      results[n] = self->steps[n].scalar;
    else if (node->op == OP_VARIABLE)
      results[n] = node->variable.kind == VAR_TIME ? time : position[node->variable.index];
    else
      results[n] = scalar_apply(
          node->op, (double[3]){results[at[0]], results[at[1]], results[at[2]]}, node->payload);
  }
  for (int k = 0; k < self->output_count; k++)
    values[k] = results[self->outputs[k]];
}
