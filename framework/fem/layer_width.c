/* With diffusion D, a speed b makes layers of width D / |b|, and a reaction of rate r those of
   width sqrt(D / |r|). Without either, a boundary value gets as far as sqrt(D T / c) in the time T.
 */
#include "fem/layer_width.h"

#include "expr/calculus.h"
#include "expr/sampler.h"
#include "fem/model.h"
#include <math.h>

enum { MOST_SAMPLES = 200 };

/* What else enters in a short time is mostly a spot, such as a beam, and no layer. */
static bool has_boundary_value(const equation *eq) {
  for (guint k = 0; k < eq->conditions->len; k++)
    if (g_array_index(eq->conditions, condition, k).dirichlet)
      return true;
  return false;
}

/* The fronts of a nonlinear reaction count as this much wider. They travel and bend, so stretched
   cells must be made anew so often that they pay only on far thinner ones. */
static const double front_widening = 20;

/* A rate that holds other fields does not count: with all of them at 1 it may be far above any that
   occurs, as for a fuel and its temperature. */
static const expr *reaction_rate(const equation *eq, const expr *field) {
  const expr *slope = expr_partial(eq->source, field);
  if (expr_replace(slope, field, expr_constant(1))->uses & USES_FIELD)
    return expr_constant(0);
  return expr_scale(slope->uses & USES_FIELD ? 1 / (front_widening * front_widening) : 1,
                    expr_unary(OP_ABS, slope));
}

/* The square of the width. */
static const expr *squared_width(const problem *stated, const equation *eq) {
  const int dimension = stated->grid->view.dimension;
  const expr *field = expr_variable(VAR_FIELD, g_quark_from_string(eq->name), 0);
  const expr *diffusion = expr_constant(0), *speed_squared = diffusion;
  for (int a = 0; a < dimension; a++) {
    const expr *speed = expr_add(eq->velocity[a], transport_speed(eq, eq, a));
    diffusion = expr_add(diffusion, expr_scale(1.0 / dimension, eq->diffusion[a][a]));
    speed_squared = expr_add(speed_squared, expr_unary(OP_SQUARE, speed));
  }
  const expr *capacity = eq->storage ? expr_partial(eq->storage, field) : eq->capacity;
  const double entry =
      stated->steady || !has_boundary_value(eq) ? 0 : 1 / (stated->end - stated->start);
  const expr *rate = expr_add(reaction_rate(eq, field), expr_scale(entry, capacity));
  return expr_divide(diffusion, expr_add(rate, expr_divide(speed_squared, diffusion)));
}

/* Whether a sampler can evaluate it: not if it holds scalars, point sources or the like. */
static bool is_plain(const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint k = 0; k < nodes->len; k++) {
    const expr *node = nodes->pdata[k];
    if ((node->op >= OP_INTEGRAL && node->op != OP_DATUM) ||
        (node->op == OP_VARIABLE && node->variable.kind > VAR_CELL_PART))
      return false;
  }
  return true;
}

/* The fields are unknown here, and count as 1. */
double least_layer_width(const problem *stated) {
  const rothe_mesh *view = &stated->grid->view;
  const int count = MIN(view->cell_count, MOST_SAMPLES);
  sample_point centres[MOST_SAMPLES];
  double least = INFINITY, squares[MOST_SAMPLES];
  for (int k = 0; k < count; k++) {
    const int cell = (int)((gint64)k * view->cell_count / count);
    centres[k].part = stated->grid->cell_part[cell];
    mesh_centre(view, cell, ~0U, centres[k].position);
  }
  for (guint f = 0; f < stated->equations->len; f++) {
    const expr *square = squared_width(stated, &g_array_index(stated->equations, equation, f));
    if (problem_bind(stated, square, &square) != ROTHE_OK ||
        !is_plain(square = expr_fix(square, VAR_FIELD, 1)))
      continue;
    g_autoptr(sampler) evaluate = sampler_new(square);
    sampler_run(evaluate, (stated->start + stated->end) / 2, count, centres, squares);
    for (int k = 0; k < count; k++)
      least = squares[k] > 0 ? fmin(least, squares[k]) : least;
  }
  return sqrt(least);
}
