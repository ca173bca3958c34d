#include "stepping/character.h"

#include "cut/fronts.h"
#include "expr/bounds.h"
#include "expr/calculus.h"
#include "fem/soften.h"
#include <math.h>

/* Beyond this Peclet number of the whole domain, even a thousand cells in a row are each a hundred
   times too wide for the diffusion to damp their wiggles. */
static const double purely_convective = 1e5;

static const equation *equation_of(const problem *stated, guint field) {
  return &g_array_index(stated->equations, equation, field);
}

static const expr *partial(const expr *e, const equation *by, int slot) {
  return expr_partial(e, expr_variable(VAR_FIELD, g_quark_from_string(by->name), slot));
}

static bool holds(const expr *e, const equation *of, int slot) {
  return e->uses & (slot > 0 ? USES_GRADIENT : USES_FIELD) && !expr_is(partial(e, of, slot), 0);
}

const expr *whole_diffusion(const equation *eq, int a, int b) {
  return holds(eq->flux[a], eq, 1 + b)
             ? expr_subtract(eq->diffusion[a][b], partial(eq->flux[a], eq, 1 + b))
             : eq->diffusion[a][b];
}

bool has_moving_diffusion_jump(const problem *stated) {
  for (guint f = 0; f < stated->equations->len; f++)
    for (int a = 0; a < stated->grid->view.dimension; a++)
      if (has_moving_jump(whole_diffusion(equation_of(stated, f), a, a), false))
        return true;
  return false;
}

static bool diffuses(const equation *eq) {
  for (int a = 0; a < 3; a++)
    if (!expr_is(eq->diffusion[a][a], 0) || holds(eq->flux[a], eq, 1 + a))
      return true;
  return false;
}

static bool takes_derivative(const equation *eq, const equation *of) {
  for (int a = 0; a < 3; a++)
    if (holds(eq->flux[a], of, 1 + a) || holds(eq->flux[a], of, 0) || holds(eq->source, of, 1 + a))
      return true;
  return false;
}

static bool any_coupling(const problem *stated,
                         bool (*counts)(const equation *, const equation *)) {
  for (guint f = 0; f < stated->equations->len; f++)
    for (guint g = 0; g < stated->equations->len; g++)
      if (f != g && counts(equation_of(stated, f), equation_of(stated, g)) &&
          takes_derivative(equation_of(stated, f), equation_of(stated, g)))
        return true;
  return false;
}

static bool one_lacks_diffusion(const equation *a, const equation *b) {
  return !diffuses(a) || !diffuses(b);
}

static bool both_undamped(const equation *a, const equation *b) {
  return !diffuses(a) && !diffuses(b) && !expr_is(a->capacity, 0) && !expr_is(b->capacity, 0);
}

bool follows_derivatives(const problem *stated) {
  return any_coupling(stated, one_lacks_diffusion);
}

bool has_waves(const problem *stated) { return any_coupling(stated, both_undamped); }

static box whole_domain(const problem *stated) {
  const rothe_mesh *view = &stated->grid->view;
  box all = {.time = {stated->start, stated->end}};
  for (int a = 0; a < 3; a++) {
    interval *range = &all.position[a];
    *range = (interval){INFINITY, -INFINITY};
    for (int vertex = 0; vertex < view->vertex_count; vertex++)
      *range = (interval){MIN(range->low, mesh_point(view, vertex)[a]),
                          MAX(range->high, mesh_point(view, vertex)[a])};
  }
  return all;
}

static double largest_size(const expr *e, const box *region) {
  g_autoptr(bounder) bounds = bounder_new(e);
  const interval range = bounder_run(bounds, region);
  return MAX(fabs(range.low), fabs(range.high));
}

/* Along the axis where it is largest. A coefficient without bounds gives 0. */
static double peclet_number(const problem *stated, const equation *eq, const expr *const speed[3]) {
  const box all = whole_domain(stated);
  double largest = 0;
  for (int a = 0; a < stated->grid->view.dimension; a++) {
    const double number = largest_size(speed[a], &all) *
                          (all.position[a].high - all.position[a].low) /
                          largest_size(eq->diffusion[a][a], &all);
    largest = isfinite(number) && !holds(eq->flux[a], eq, 1 + a) ? MAX(largest, number) : largest;
  }
  return largest;
}

static const expr *speed_of(const equation *eq, int axis) {
  return expr_add(eq->velocity[axis], transport_speed(eq, eq, axis));
}

/* An equation of higher order, in mixed form, has its diffusion in a field with capacity 0. */
static bool is_mixed(const problem *stated, const equation *eq) {
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *other = equation_of(stated, f);
    if (other != eq && expr_is(other->capacity, 0) && !diffuses(other) &&
        takes_derivative(eq, other) && takes_derivative(other, eq))
      return true;
  }
  return false;
}

bool is_purely_transported(const problem *stated, int field) {
  const equation *eq = equation_of(stated, field);
  const expr *speed[3];
  bool moves = false;
  for (int a = 0; a < 3; a++) {
    speed[a] = speed_of(eq, a);
    moves |= !expr_is(speed[a], 0);
  }
  for (guint f = 0; f < stated->equations->len; f++)
    moves |= (int)f != field && are_hyperbolic_pair(eq, equation_of(stated, f));
  return moves && !is_mixed(stated, eq) &&
         (!diffuses(eq) || peclet_number(stated, eq, speed) > purely_convective);
}

bool has_varying_transport(const problem *stated) {
  unsigned uses = 0;
  for (guint f = 0; f < stated->equations->len; f++)
    for (int a = 0; a < 3; a++) {
      const equation *eq = equation_of(stated, f);
      uses |= expr_is(speed_of(eq, a), 0) ? 0 : speed_of(eq, a)->uses | eq->diffusion[a][a]->uses;
      for (guint g = 0; g < stated->equations->len; g++)
        if (g != f && are_hyperbolic_pair(eq, equation_of(stated, g)))
          uses |= transport_speed(eq, equation_of(stated, g), a)->uses;
    }
  return uses & (USES_TIME | USES_FIELD);
}

bool has_pure_transport(const problem *stated) {
  for (guint f = 0; f < stated->equations->len; f++)
    if (is_purely_transported(stated, (int)f))
      return true;
  return false;
}

static bool meets_boundary_value(const problem *stated, const equation *eq, const condition *c) {
  const expr *miss = c->dirichlet ? expr_subtract(c->value, eq->initial) : c->value;
  return expr_is(expr_fix(miss, VAR_TIME, stated->start), 0) ||
         (c->dirichlet && c->value == eq->initial);
}

/* Shocks form where the speed depends on the fields. Otherwise a jump must come from the data. */
bool can_carry_jumps(const problem *stated, int field) {
  const equation *eq = equation_of(stated, field);
  unsigned uses = eq->initial->uses & USES_JUMP;
  for (int a = 0; a < 3; a++)
    uses |= speed_of(eq, a)->uses & (USES_JUMP | USES_FIELD);
  for (guint k = 0; k < eq->conditions->len; k++) {
    const condition *c = &g_array_index(eq->conditions, condition, k);
    uses |= c->value->uses & USES_JUMP || !meets_boundary_value(stated, eq, c);
  }
  return uses && is_purely_transported(stated, field);
}

static bool has_ramp(const problem *stated, bool even_igniting) {
  g_autoptr(GPtrArray) terms = g_ptr_array_new();
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = equation_of(stated, f);
    g_ptr_array_add(terms, (void *)eq->source);
    for (int a = 0; a < 3; a++) {
      g_ptr_array_add(terms, (void *)eq->flux[a]);
      g_ptr_array_add(terms, (void *)eq->velocity[a]);
      g_ptr_array_add(terms, (void *)eq->diffusion[a][a]);
    }
    for (guint k = 0; k < eq->conditions->len; k++)
      g_ptr_array_add(terms, (void *)g_array_index(eq->conditions, condition, k).value);
  }
  g_autoptr(GPtrArray) nodes = expr_nodes((int)terms->len, (const expr *const *)terms->pdata);
  for (guint n = 0; n < nodes->len; n++)
    if (is_switch_or_root(nodes->pdata[n]) && (even_igniting || !ignites(stated, nodes->pdata[n])))
      return true;
  return false;
}

bool has_switches_or_roots(const problem *stated) { return has_ramp(stated, true); }
bool can_rest_on_ramp(const problem *stated) { return has_ramp(stated, false); }
