/* At the front of a porous medium the diffusion D(u) falls to zero within a cell, however small.
   Polynomials undershoot there. That dams the front if D is zero below it, and otherwise the
   undershoot sharpens itself until Newton's method fails. So D is not allowed to be much less than
   it is half a node further uphill:

     max(|D(u)|, share |D(u + d)|, share |D(u - d)|),   d = h |grad u| / (2 p).

   This acts only at the foot of a front, conserves the field, and vanishes with the cell size h. It
   changes with the degree p, so the estimate of the global error sees it. */
#include "fem/fronts.h"

#include "expr/bounds.h"
#include "expr/calculus.h"
#include <math.h>

/* A diffusion that changes by more than the inverse of this in half a node is not resolved. */
static const double uphill_share = 0.25;
/* A field is smooth if it takes this many widths of a jump to change by its own size. */
static const double smooth_widths = 4;
/* Under the root of the squared gradient, so that its derivative is finite at zero. */
static const double least_square = 1e-200;

static bool can_vanish(const expr *diffusion, const expr *u) {
  return !(diffusion->uses & USES_GRADIENT) &&
         expr_replace(diffusion, u, expr_constant(0)) != diffusion &&
         (expr_is(expr_replace(diffusion, u, expr_constant(0)), 0) ||
          expr_least_value(diffusion) == 0);
}

static const expr *steepness(const model *weak, int field) {
  const expr *square = expr_constant(least_square);
  for (int a = 0; a < weak->grid->view.dimension; a++)
    square = expr_add(square, expr_unary(OP_SQUARE, model_symbol(weak, VAR_FIELD, field, 1 + a)));
  return expr_unary(OP_SQRT, square);
}

static const expr *half_node_change(const model *weak, int field) {
  return expr_multiply(expr_scale(0.5 / weak->options.degree, expr_variable(VAR_DIAMETER, 0, 0)),
                       steepness(weak, field));
}

static const expr *widened(const model *weak, int field, const expr *diffusion) {
  const expr *u = model_symbol(weak, VAR_FIELD, field, 0), *change = half_node_change(weak, field);
  const expr *size = expr_unary(OP_ABS, diffusion);
  const expr *uphill = expr_binary(OP_MAX, expr_replace(size, u, expr_add(u, change)),
                                   expr_replace(size, u, expr_subtract(u, change)));
  return expr_binary(OP_MAX, size, expr_scale(uphill_share, uphill));
}

/* The viscosity of von Neumann and Richtmyer (1950), (h / p)^2 |db/du| |grad u| for the speed b,
   spreads a shock over a few nodes. It acts only on the part of the gradient that is as steep as a
   jump, so smooth solutions keep their order. */
static const expr *shock_viscosity(const model *weak, int field) {
  const equation *eq = &weak->equations[field];
  const expr *u = model_symbol(weak, VAR_FIELD, field, 0), *steepening = expr_constant(0);
  for (int a = 0; a < weak->grid->view.dimension; a++) {
    const expr *speed = expr_add(eq->velocity[a], expr_partial(eq->flux[a], u));
    steepening = expr_add(steepening, expr_unary(OP_ABS, expr_partial(speed, u)));
  }
  const expr *width = model_scale(weak, field, offsetof(field_scale, jump_width));
  const expr *smooth = expr_divide(model_scale(weak, field, offsetof(field_scale, size)),
                                   expr_scale(smooth_widths, width));
  const expr *excess =
      expr_binary(OP_MAX, expr_subtract(steepness(weak, field), expr_unary(OP_FINITE, smooth)),
                  expr_constant(0));
  const expr *node = expr_scale(1.0 / weak->options.degree, expr_variable(VAR_DIAMETER, 0, 0));
  return expr_multiply(
      expr_multiply(expr_unary(OP_SQUARE, node), expr_unary(OP_FINITE, steepening)), excess);
}

void capture_shocks(const model *weak, int field, equation *chosen) {
  const expr *viscosity = shock_viscosity(weak, field);
  for (int a = 0; a < weak->grid->view.dimension; a++)
    chosen->diffusion[a][a] = expr_add(chosen->diffusion[a][a], viscosity);
}

/* The diffusion along an axis if it can vanish with the field, and otherwise null. It may also be
   written into the flux, where it counts if it has the usual sign. */
static const expr *vanishing_diffusion(const equation *eq, int axis) {
  const GQuark name = g_quark_from_string(eq->name);
  const expr *diffusion =
      expr_subtract(eq->diffusion[axis][axis],
                    expr_partial(eq->flux[axis], expr_variable(VAR_FIELD, name, 1 + axis)));
  const bool vanishes =
      !(eq->capacity->op == OP_CONSTANT && eq->capacity->value <= 0) &&
      diffusion->uses & USES_FIELD && can_vanish(diffusion, expr_variable(VAR_FIELD, name, 0)) &&
      (diffuses_forward(eq) || expr_least_value(expr_fix(diffusion, VAR_FIELD, 0.5)) >= 0);
  return vanishes ? diffusion : NULL;
}

bool has_porous_front(const problem *stated) {
  for (guint f = 0; f < stated->equations->len; f++)
    if (vanishing_diffusion(&g_array_index(stated->equations, equation, f), 0))
      return true;
  return false;
}

void widen_fronts(const model *weak, int field, equation *chosen) {
  for (int a = 0; a < weak->grid->view.dimension; a++) {
    const expr *diffusion = vanishing_diffusion(&weak->equations[field], a);
    if (diffusion)
      chosen->diffusion[a][a] = expr_add(expr_subtract(chosen->diffusion[a][a], diffusion),
                                         widened(weak, field, diffusion));
  }
}
