/* Streamline-upwind Petrov-Galerkin stabilisation (Brooks and Hughes 1982). The whole strong
   residual is tested, time derivative included, as in Ahmed and John, so no order is lost. */
#include "expr/calculus.h"
#include "fem/model.h"
#include <math.h>

/* h / (2 p |b|) where transport rules, fading to h^2 / (12 p^4 D) where diffusion does. The fourth
   power is that of the inverse estimate, which keeps the term from spoiling coercivity. */
static const expr *peclet_delta(const model *weak, int field, const expr *speed_squared) {
  const int dimension = weak->grid->view.dimension;
  const double p = weak->options.degree;
  const expr *h = expr_variable(VAR_DIAMETER, 0, 0), *trace = expr_constant(0);
  for (int a = 0; a < dimension; a++)
    trace = expr_add(trace, weak->equations[field].diffusion[a][a]);
  const expr *diffusive = expr_divide(expr_scale(12 * pow(p, 4) / dimension, trace), h);
  const expr *sum =
      expr_add(expr_scale(4 * p * p, speed_squared), expr_unary(OP_SQUARE, diffusive));
  return expr_unary(OP_FINITE, expr_divide(h, expr_unary(OP_SQRT, sum)));
}

const expr *supg_term(const model *weak, int field, const expr *source_terms,
                      const expr *const flow[3]) {
  const equation *eq = &weak->equations[field];
  const expr *upwind = expr_constant(0), *speed_squared = upwind, *strong = source_terms;
  for (int a = 0; a < weak->grid->view.dimension; a++) {
    const expr *speed =
        expr_subtract(expr_add(relative_velocity(weak->grid, eq, a),
                               expr_partial(eq->flux[a], model_symbol(weak, VAR_FIELD, field, 0))),
                      expr_partial(eq->source, model_symbol(weak, VAR_FIELD, field, 1 + a)));
    upwind = expr_add(upwind, expr_multiply(speed, model_symbol(weak, VAR_TEST, field, 1 + a)));
    speed_squared = expr_add(speed_squared, expr_unary(OP_SQUARE, speed));
    strong = expr_add(
        strong, expr_divide(expr_along(expr_multiply(weak->weight, flow[a]), a), weak->weight));
  }
  const expr *delta = weak->options.supg_delta > 0
                          ? expr_scale(weak->options.supg_delta, expr_variable(VAR_DIAMETER, 0, 0))
                          : peclet_delta(weak, field, speed_squared);
  return expr_multiply(upwind, expr_multiply(delta, strong));
}
