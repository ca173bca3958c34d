/* Streamline-upwind Petrov-Galerkin stabilisation (Brooks and Hughes 1982). The whole strong
   residual is tested, time derivative included, as in Ahmed and John, so no order is lost. */
#include "expr/calculus.h"
#include "fem/fronts.h"
#include "fem/model.h"
#include "fem/pullback.h"
#include "fem/soften.h"
#include <math.h>

/* What carries a field: its own speed, and squares of speeds along each axis that have no sign. */
typedef struct stream {
  const expr *speed[3], *unsigned_squares[3];
} stream;

/* The sum of g' T g over the gradients g of the cell's coordinates: T / h^2, with h the cell's
   length in the directions that T weighs. A simplex takes half the
   sum over all its barycentric coordinates, so that no corner is preferred. */
static const expr *over_length_squared(const rothe_mesh *view, const expr *tensor[3][3]) {
  const int dimension = view->dimension, simplex = view->shape == ROTHE_SIMPLEX;
  const expr *slopes[4][3], *sum = expr_constant(0);
  for (int b = 0; b < dimension; b++) {
    slopes[dimension][b] = expr_constant(0);
    for (int k = 0; k < dimension; k++)
      slopes[dimension][b] = expr_add(slopes[dimension][b], slopes[k][b] = reference_slope(k, b));
  }
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b < dimension; b++) {
      const expr *metric = expr_constant(0);
      for (int k = 0; k < dimension + simplex; k++)
        metric = expr_add(metric, expr_multiply(slopes[k][a], slopes[k][b]));
      sum = expr_add(sum, expr_multiply(tensor[a][b], metric));
    }
  return expr_scale(simplex ? 0.5 : 1, sum);
}

/* h / (2 p |b|) where transport rules, fading to h^2 / (12 p^4 D) where diffusion does. The fourth
   power is that of the inverse estimate, which keeps the term from spoiling coercivity. */
static const expr *peclet_delta(const model *weak, const equation *eq, const stream *carrier) {
  const rothe_mesh *view = &weak->grid->view;
  const double p = weak->options.degree;
  const expr *speeds[3][3], *diffusion[3][3];
  for (int a = 0; a < view->dimension; a++)
    for (int b = 0; b < view->dimension; b++) {
      speeds[a][b] = expr_add(expr_multiply(carrier->speed[a], carrier->speed[b]),
                              expr_scale(a == b, carrier->unsigned_squares[a]));
      diffusion[a][b] = eq->diffusion[a][b];
    }
  const expr *diffusive =
      expr_scale(12 * pow(p, 4) / view->dimension, over_length_squared(view, diffusion));
  const expr *sum = expr_add(expr_scale(4 * p * p, over_length_squared(view, speeds)),
                             expr_unary(OP_SQUARE, diffusive));
  return expr_unary(OP_FINITE, expr_divide(expr_constant(1), expr_unary(OP_SQRT, sum)));
}

/* The same with one h for all directions. A tetrahedron cut from a cube is sqrt(6) times as long as
   it is high, and with its diameter for h modes grow. */
static const expr *diameter_delta(const model *weak, const equation *eq, const stream *carrier) {
  const int dimension = weak->grid->view.dimension;
  const double p = weak->options.degree;
  const bool tetrahedra = weak->grid->view.shape == ROTHE_SIMPLEX && dimension == 3;
  const expr *h = expr_scale(tetrahedra ? 1 / sqrt(6) : 1, expr_variable(VAR_DIAMETER, 0, 0));
  const expr *trace = expr_constant(0), *speed_squared = trace;
  for (int a = 0; a < dimension; a++) {
    trace = expr_add(trace, eq->diffusion[a][a]);
    speed_squared = expr_add(speed_squared, expr_add(expr_unary(OP_SQUARE, carrier->speed[a]),
                                                     carrier->unsigned_squares[a]));
  }
  const expr *diffusive = expr_divide(expr_scale(12 * pow(p, 4) / dimension, trace), h);
  const expr *sum =
      expr_add(expr_scale(4 * p * p, speed_squared), expr_unary(OP_SQUARE, diffusive));
  return expr_unary(OP_FINITE, expr_divide(h, expr_unary(OP_SQRT, sum)));
}

static const expr *choose_delta(const model *weak, const equation *eq, const stream *carrier) {
  if (weak->options.supg_delta > 0)
    return expr_scale(weak->options.supg_delta, expr_variable(VAR_DIAMETER, 0, 0));
  return (weak->options.supg_by_diameter ? diameter_delta : peclet_delta)(weak, eq, carrier);
}

const expr *transport_speed(const equation *eq, const equation *of, int axis) {
  const GQuark name = g_quark_from_string(of->name);
  return expr_subtract(expr_partial(eq->flux[axis], expr_variable(VAR_FIELD, name, 0)),
                       expr_partial(eq->source, expr_variable(VAR_FIELD, name, 1 + axis)));
}

bool are_hyperbolic_pair(const equation *a, const equation *b) {
  const equation *const pair[] = {a, b};
  for (int k = 0; k < 2; k++) {
    bool carries = false;
    for (int axis = 0; axis < 3; axis++) {
      if (!expr_is(pair[k]->diffusion[axis][axis], 0) || pair[k]->flux[axis]->uses & USES_GRADIENT)
        return false;
      carries |= !expr_is(transport_speed(pair[k], pair[!k], axis), 0);
    }
    if (!carries || expr_is(pair[k]->capacity, 0))
      return false;
  }
  return a->name != b->name;
}

static const expr *own_speed(const model *weak, const equation *eq, int axis) {
  return expr_add(relative_velocity(weak->grid, eq, axis), transport_speed(eq, eq, axis));
}

/* In a hyperbolic system a residual is tested in each equation that its field drives, and delta
   goes by the speed of the waves (Hughes and Mallet 1986). */
static void add_partners(const model *weak, const equation *eq, const expr **upwind,
                         const expr *squares[3]) {
  for (int f = 0; f < weak->fields; f++) {
    equation other = weak->equations[f];
    if (!are_hyperbolic_pair(eq, &other))
      continue;
    soften_equation(weak, &other);
    const expr *ratio = expr_divide(eq->capacity, other.capacity);
    for (int a = 0; a < weak->grid->view.dimension; a++) {
      const expr *drive = transport_speed(&other, eq, a);
      const expr *wave = expr_multiply(ratio, expr_multiply(drive, transport_speed(eq, &other, a)));
      const expr *drift = expr_multiply(ratio, own_speed(weak, &other, a));
      *upwind = expr_add(*upwind, expr_multiply(drive, model_symbol(weak, VAR_TEST, f, 1 + a)));
      squares[a] =
          expr_add(squares[a], expr_add(expr_unary(OP_ABS, wave), expr_unary(OP_SQUARE, drift)));
    }
  }
}

/* The square of what a speed changes by when its field moves by its own size, and by its most
   within the cell. As a part of the squared speed, this keeps the upwind side from flipping at once
   where the speed passes zero, which would make the mass matrix singular. */
static const expr *speed_range(const model *weak, int field, int axis, const expr *speed) {
  const expr *slope = expr_partial(speed, model_symbol(weak, VAR_FIELD, field, 0));
  const expr *size = model_scale(weak, field, offsetof(field_scale, size));
  const expr *in_cell =
      expr_multiply(expr_scale(weak->options.degree, expr_variable(VAR_DIAMETER, 0, 0)),
                    model_symbol(weak, VAR_FIELD, field, 1 + axis));
  return expr_multiply(expr_unary(OP_SQUARE, slope),
                       expr_add(expr_unary(OP_SQUARE, size), expr_unary(OP_SQUARE, in_cell)));
}

const expr *supg_term(const model *weak, int field, const expr *source_terms,
                      const expr *const flow[3]) {
  equation softened = weak->equations[field], *eq = &softened;
  soften_equation(weak, eq);
  capture_shocks(weak, field, eq);
  const expr *upwind = expr_constant(0), *strong = source_terms;
  stream carrier = {0};
  for (int a = 0; a < weak->grid->view.dimension; a++) {
    const expr *speed = own_speed(weak, eq, a);
    upwind = expr_add(upwind, expr_multiply(speed, model_symbol(weak, VAR_TEST, field, 1 + a)));
    carrier.speed[a] = speed;
    carrier.unsigned_squares[a] = speed_range(weak, field, a, speed);
    strong = expr_add(
        strong, expr_divide(expr_along(expr_multiply(weak->weight, flow[a]), a), weak->weight));
  }
  add_partners(weak, eq, &upwind, carrier.unsigned_squares);
  return expr_multiply(upwind, expr_multiply(choose_delta(weak, eq, &carrier), strong));
}
