#include "fem/light_model.h"

#include "expr/calculus.h"
#include <rothe/plugin.h>
#include <string.h>

/* Algebraic equations, scalars and the search for steady states count on the whole J. */
static bool may_lighten(const model *weak) {
  return weak->traits & ROTHE_NONLINEAR &&
         !(weak->traits & (ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS)) && weak->scalars == 0 &&
         !weak->stated->steady && !weak->options.linear_part && weak->options.terms == ALL_TERMS;
}

/* Leaves the equation of one field, less its terms in the values of the others. Their gradients
   stay, since those terms are stiff on a fine mesh. */
static const expr *own_term(const expr *node, const void *name) {
  const variable v = node->variable;
  const bool drops = node->op == OP_VARIABLE && v.index != *(const GQuark *)name &&
                     (v.kind == VAR_TEST || (v.kind == VAR_TRIAL && v.slot == 0));
  return drops ? expr_constant(0) : node;
}

static void uncouple(model *weak) {
  const expr *sum = expr_constant(0);
  for (int f = 0; f < weak->fields; f++)
    sum = expr_add(sum, expr_rewrite(weak->jacobian.cells, own_term, &weak->names[f]));
  weak->jacobian.cells = sum;
  memset(weak->coupled, 0, sizeof *weak->coupled * weak->fields * weak->fields);
  weak->traits = 0;
  model_classify(weak);
  weak->sparse_traits = weak->traits;
}

const model *light_model_new(const model *whole) {
  if (!may_lighten(whole))
    return NULL;
  model_options options = whole->options;
  options.linear_part = true;
  model *light = (model *)model_new(whole->stated, whole->grid, options);
  uncouple(light);
  return light;
}

static double coupled_pairs(const model *weak) {
  double pairs = 0;
  for (int k = 0; k < weak->fields * weak->fields; k++)
    pairs += weak->coupled[k];
  return pairs;
}

double light_model_saving(const model *light, const model *whole) {
  return coupled_pairs(whole) / coupled_pairs(light);
}
