#include "fem/point_terms.h"

#include "expr/calculus.h"
#include "fem/pullback.h"
#include <math.h>

/* One equation. Its weak form is the volume element times (load test - flow . grad test). */
typedef struct strong_form {
  const model *weak;
  int field, dimension;
  const expr *load, *flow[3];
} strong_form;

/* On the axis of curved coordinates this is 0 / 0, at points that weigh nothing. */
static const expr *unweighted(const model *weak, const expr *e) {
  return weak->weight->op == OP_CONSTANT ? expr_divide(e, weak->weight)
                                         : expr_unary(OP_FINITE, expr_divide(e, weak->weight));
}

static const expr *test_factor(const model *weak, const expr *terms, int field, int slot) {
  return unweighted(weak, expr_partial(terms, model_symbol(weak, VAR_TEST, field, slot)));
}

static strong_form strong_form_of(const model *weak, int field) {
  const expr *cells = weak->residual.cells;
  strong_form self = {.weak = weak,
                      .field = field,
                      .dimension = weak->grid->view.dimension,
                      .load = test_factor(weak, cells, field, 0)};
  for (int a = 0; a < 3; a++)
    self.flow[a] = expr_scale(-1, test_factor(weak, cells, field, 1 + a));
  return self;
}

static const expr *by_own(const strong_form *self, const expr *e, variable_kind kind, int slot) {
  return expr_partial(e, model_symbol(self->weak, kind, self->field, slot));
}

static const expr *residual(const strong_form *self) {
  const expr *sum = self->load;
  for (int a = 0; a < self->dimension; a++)
    sum =
        expr_add(sum, unweighted(self->weak,
                                 expr_along(expr_multiply(self->weak->weight, self->flow[a]), a)));
  return sum;
}

static const expr *mean_diffusion(const strong_form *self) {
  const expr *trace = expr_constant(0);
  for (int a = 0; a < self->dimension; a++)
    trace = expr_add(trace, by_own(self, self->flow[a], VAR_FIELD, 1 + a));
  return expr_scale(1.0 / self->dimension, trace);
}

static const expr *speed(const strong_form *self) {
  const equation *eq = &self->weak->equations[self->field];
  const expr *square = expr_constant(0);
  for (int a = 0; a < self->dimension; a++) {
    const expr *component = expr_subtract(by_own(self, eq->flux[a], VAR_FIELD, 0),
                                          by_own(self, self->load, VAR_FIELD, 1 + a));
    square = expr_add(square, expr_unary(OP_SQUARE, component));
  }
  return expr_unary(OP_SQRT, square);
}

static const expr *boundary_data(const model *weak, int field, int part) {
  const expr *value = given_value(weak->dirichlet[field * weak->parts + part]);
  return value ? value : test_factor(weak, weak->residual.faces[part], field, 0);
}

/* A term that needs no normal, in physical coordinates. */
static const expr *physical_term(const strong_form *self, term_place place) {
  const model *weak = self->weak;
  const int term = (int)place.term, field = self->field;
  if (term >= ROTHE_POSITION && term < ROTHE_GRADIENT)
    return expr_variable(VAR_POSITION, term - ROTHE_POSITION, 0);
  if (term >= ROTHE_GRADIENT && term < ROTHE_FLOW)
    return model_symbol(weak, VAR_FIELD, field, 1 + term - ROTHE_GRADIENT);
  if (term >= ROTHE_FLOW && term < ROTHE_NORMAL)
    return self->flow[term - ROTHE_FLOW];
  switch (term) {
  case ROTHE_VALUE:
    return model_symbol(weak, VAR_FIELD, field, 0);
  case ROTHE_RESIDUAL:
    return residual(self);
  case ROTHE_CAPACITY:
    return expr_scale(-1, by_own(self, self->load, VAR_RATE, 0));
  case ROTHE_DIFFUSION:
    return mean_diffusion(self);
  case ROTHE_SPEED:
    return speed(self);
  case ROTHE_SOURCE:
    return weak->equations[field].source;
  case ROTHE_REACTION:
    return by_own(self, weak->equations[field].source, VAR_FIELD, 0);
  default:
    return term == ROTHE_BOUNDARY_DATA && place.part >= 0 ? boundary_data(weak, field, place.part)
                                                          : expr_constant(NAN);
  }
}

static const expr *fix_test_gradient(const expr *node, const void *gradient) {
  return node->op == OP_VARIABLE && node->variable.kind == VAR_TEST
             ? expr_constant(((const double *)gradient)[node->variable.slot - 1])
             : node;
}

/* The normal is along the gradient of a function that is linear on the reference cell, constant on
   the side, and grows outwards. */
static void find_normal(const model *weak, const mesh *grid, int side, const expr *normal[3]) {
  double outwards[3];
  const expr *square = expr_constant(0);
  for (int a = 0; a < 3; a++)
    outwards[a] = grid->view.shape == ROTHE_TENSOR ? (a == side / 2) * (side % 2 ? 1 : -1)
                  : side == 0                      ? 1
                                                   : -(a == side - 1);
  for (int a = 0; a < 3; a++) {
    normal[a] = expr_rewrite(pull_back(grid, model_symbol(weak, VAR_TEST, 0, 1 + a)),
                             fix_test_gradient, outwards);
    square = expr_add(square, expr_unary(OP_SQUARE, normal[a]));
  }
  for (int a = 0; a < 3; a++)
    normal[a] = expr_divide(normal[a], expr_unary(OP_SQRT, square));
}

const expr *point_term(const model *weak, const mesh *grid, term_place place, int field) {
  if (place.term == ROTHE_WEIGHT)
    return expr_multiply(measure_ratio(grid, place.side), pull_back(grid, weak->weight));
  const strong_form self = strong_form_of(weak, field);
  if (place.side < 0 || place.term < ROTHE_NORMAL || place.term > ROTHE_INFLOW)
    return pull_back(grid, physical_term(&self, place));
  const expr *normal[3], *inflow = expr_constant(0);
  find_normal(weak, grid, place.side, normal);
  if (place.term != ROTHE_INFLOW)
    return normal[place.term - ROTHE_NORMAL];
  for (int a = 0; a < self.dimension; a++)
    inflow = expr_add(inflow, expr_multiply(normal[a], pull_back(grid, self.flow[a])));
  return inflow;
}
