#include "fem/scalars.h"

#include "base/failure.h"
#include "expr/affine.h"
#include "expr/calculus.h"
#include "expr/functional.h"
#include "fem/domains.h"
#include "fem/face_terms.h"
#include "fem/scalar_check.h"
#include "mesh/layers.h"
#include <math.h>
#include <string.h>

int problem_find_scalar(const problem *stated, const char *name) {
  for (int k = 0; k < (int)stated->scalars->len; k++)
    if (strcmp(problem_scalar(stated, k)->name, name) == 0)
      return k;
  return -1;
}

static const scalar_equation *scalar_in(const problem *stated, const expr *node) {
  const int k = node->op == OP_VARIABLE && node->variable.kind == VAR_FIELD
                    ? problem_find_scalar(stated, g_quark_to_string(node->variable.index))
                    : -1;
  return k < 0 ? NULL : problem_scalar(stated, k);
}

static const expr *hide_scalar(const expr *node, const void *stated) {
  const bool rate = node->op == OP_VARIABLE && node->variable.kind == VAR_RATE;
  const scalar_equation *eq =
      scalar_in(stated, rate ? expr_variable(VAR_FIELD, node->variable.index, 0) : node);
  return eq && (!rate || eq->kind == ACCUMULATED_INFLOW) ? expr_variable(VAR_TIME, 0, 0) : node;
}

static const expr *start_scalar(const expr *node, const void *stated) {
  const scalar_equation *eq = scalar_in(stated, node);
  return !eq ? node : node->variable.slot == 0 ? eq->initial : expr_constant(0);
}

const expr *problem_hide_scalars(const problem *stated, const expr *e) {
  return stated->scalars->len > 0 ? expr_rewrite(e, hide_scalar, stated) : e;
}

const expr *problem_at_start(const problem *stated, const expr *e) {
  return stated->scalars->len > 0 ? expr_rewrite(e, start_scalar, stated) : e;
}

static scalar_equation *own_scalar(problem *stated, int k) {
  return &g_array_index(stated->scalars, scalar_equation, k);
}

/* An initial value may hold other scalars. A chain of them is no longer than their number. */
static rothe_status settle_initial_values(problem *stated) {
  const int count = stated->stated_scalars;
  for (int at = 0; at < count * count; at++) {
    scalar_equation *eq = own_scalar(stated, at % count);
    eq->initial = problem_at_start(stated, eq->initial);
  }
  for (int k = 0; k < count; k++) {
    scalar_equation *eq = own_scalar(stated, k);
    if (problem_hide_scalars(stated, eq->initial) != eq->initial)
      return fail_at("initial", "the initial value of %s depends on itself", eq->name);
    if (!(eq->initial->uses & USES_FUNCTIONAL))
      eq->initial = expr_fix(eq->initial, VAR_TIME, stated->start);
    if (eq->initial->op == OP_CONSTANT && !isfinite(eq->initial->value))
      return fail_at("initial", "the initial value of %s is not finite", eq->name);
  }
  return ROTHE_OK;
}

static bool has_given_value(const problem *stated, const equation *eq, const char *boundary) {
  const GPtrArray *parts = stated->grid->face_parts;
  bool found = false;
  for (guint k = 0; k < eq->conditions->len; k++) {
    const condition *c = &g_array_index(eq->conditions, condition, k);
    found |= c->dirichlet && (strcmp(c->boundary, boundary) == 0 || strcmp(boundary, "all") == 0);
  }
  for (guint part = 0; part < parts->len; part++) {
    const condition *c = condition_on(eq, parts->pdata[part]);
    found |= c && c->dirichlet && part_has_name(parts->pdata[part], boundary);
  }
  return found;
}

static bool holds_rate(const expr *node, const void *data) {
  const problem *stated = data;
  for (guint f = 0; node->op == OP_INFLOW && f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    if (node->operands[0]->variable.index == g_quark_from_string(eq->name))
      return !expr_is(eq->capacity, 0) && has_given_value(stated, eq, node->payload);
  }
  return false;
}

typedef struct lowering {
  problem *stated;
  bool takes_rates;
} lowering;

static const expr *variable_of(const scalar_equation *eq) {
  return expr_variable(eq->kind == ACCUMULATED_INFLOW ? VAR_RATE : VAR_FIELD,
                       g_quark_from_string(eq->name), 0);
}

static const expr *lower_node(const expr *node, const void *data) {
  const lowering *job = data;
  if (!is_functional(node->op))
    return node;
  const scalar_kind kind = !holds_rate(node, job->stated) ? FUNCTIONAL_VALUE
                           : job->takes_rates             ? ACCUMULATED_INFLOW
                                                          : GRADIENT_INFLOW;
  GArray *scalars = job->stated->scalars;
  for (int k = 0; k < (int)scalars->len; k++) {
    const scalar_equation *known = problem_scalar(job->stated, k);
    if (known->functional == node && known->kind == kind)
      return variable_of(known);
  }
  g_autofree char *name = g_strdup_printf("functional %u", scalars->len + 1);
  scalar_equation added = {.name = g_intern_string(name),
                           .kind = kind,
                           .capacity = expr_constant(kind == ACCUMULATED_INFLOW),
                           .source = expr_constant(0),
                           .initial = expr_constant(0),
                           .functional = node};
  if (kind != ACCUMULATED_INFLOW)
    added.source = expr_scale(-1, variable_of(&added));
  g_array_append_val(scalars, added);
  return variable_of(&added);
}

/* Where fields live in regions or jump, each may need another cell at the point. So it gets a point
   value of its own. */
static const expr *spread_point(const problem *stated, const expr *e, const double point[3]) {
  if (e->op == OP_VARIABLE && e->variable.kind == VAR_POSITION)
    return expr_constant(point[e->variable.index]);
  if (is_functional(e->op) ||
      !(has_position(problem_hide_scalars(stated, e)) || e->uses & USES_SIDE))
    return e;
  if (e->count == 0 || e->op == OP_SIDE || e->op == OP_REGIONS)
    return expr_at(e, point);
  g_autofree const expr **operands = g_new(const expr *, e->count);
  for (int i = 0; i < e->count; i++)
    operands[i] = spread_point(stated, e->operands[i], point);
  return expr_build(e->op, e->count, operands, e->payload);
}

static const expr *spread_points(const expr *node, const void *stated) {
  double point[3];
  if (node->op != OP_AT || !(problem_is_divided(stated) || node->operands[0]->uses & USES_SIDE))
    return node;
  functional_point(node, point);
  return spread_point(stated, node->operands[0], point);
}

typedef enum term_use {
  COEFFICIENT,
  FLOW,        /* it may hold rates */
  FIELD_SOURCE /* and deltas */
} term_use;

static bool holds_time(const expr *e) {
  g_autoptr(GPtrArray) times = expr_variables(e, VAR_TIME);
  return times->len > 0;
}

static rothe_status lower(problem *stated, const char *owner, const char *key, term_use use,
                          const expr **e) {
  ROTHE_TRY(check_nonlocal(stated, *e, key, owner, use == FIELD_SOURCE));
  if ((*e)->uses & USES_RATE)
    return fail_at(key, "the %s of %s may not hold time derivatives of fields", key, owner);
  if (stated->steady && holds_time(*e))
    return fail_at(key, "the %s of %s may not hold rothe.t in a steady problem", key, owner);
  const lowering job = {stated, use != COEFFICIENT &&
                                    expr_dependence(*e, holds_rate, stated) != NOT_AFFINE};
  if ((*e)->uses & USES_FUNCTIONAL)
    *e = expr_rewrite(expr_rewrite(*e, spread_points, stated), lower_node, &job);
  return ROTHE_OK;
}

static rothe_status lower_initial(const problem *stated, equation *eq) {
  eq->initial = problem_at_start(stated, eq->initial);
  return check_nonlocal(stated, eq->initial, "initial", eq->name, false);
}

static rothe_status lower_equation(problem *stated, equation *eq) {
  ROTHE_TRY(lower(stated, eq->name, "capacity", COEFFICIENT, &eq->capacity));
  if (eq->storage)
    ROTHE_TRY(lower(stated, eq->name, "storage", COEFFICIENT, &eq->storage));
  ROTHE_TRY(lower(stated, eq->name, "source", FIELD_SOURCE, &eq->source));
  for (int a = 0; a < 3; a++) {
    ROTHE_TRY(lower(stated, eq->name, "flux", COEFFICIENT, &eq->flux[a]));
    ROTHE_TRY(lower(stated, eq->name, "velocity", COEFFICIENT, &eq->velocity[a]));
    for (int b = 0; b < 3; b++)
      ROTHE_TRY(lower(stated, eq->name, "diffusion", COEFFICIENT, &eq->diffusion[a][b]));
  }
  for (guint k = 0; k < eq->conditions->len; k++) {
    condition *c = &g_array_index(eq->conditions, condition, k);
    const char *key = c->dirichlet ? "value" : c->open ? "open" : "inflow";
    ROTHE_TRY(
        lower(stated, eq->name, key, c->dirichlet || c->open ? COEFFICIENT : FLOW, &c->value));
  }
  for (guint k = 0; k < eq->interfaces->len; k++)
    ROTHE_TRY(lower(stated, eq->name, "interface", COEFFICIENT,
                    &g_array_index(eq->interfaces, interface, k).value));
  return lower_initial(stated, eq);
}

/* The scalars grow in number meanwhile, so no pointer to one is kept. */
static rothe_status lower_scalar(problem *stated, int k) {
  scalar_equation eq = *problem_scalar(stated, k);
  ROTHE_TRY(lower(stated, eq.name, "capacity", COEFFICIENT, &eq.capacity));
  ROTHE_TRY(lower(stated, eq.name, "source", FLOW, &eq.source));
  *own_scalar(stated, k) = eq;
  return ROTHE_OK;
}

/* The mesh of the problem is that of the initial values. */
static rothe_status start_mesh(problem *stated) {
  const bending *bend = stated->grid->bend;
  g_autofree double *values = g_new(double, stated->scalars->len + 1);
  g_autofree GQuark *names = g_new0(GQuark, stated->scalars->len + 1);
  for (int k = 0; k < stated->stated_scalars; k++) {
    names[k] = g_quark_from_string(problem_scalar(stated, k)->name);
    values[k] = problem_scalar(stated, k)->initial->value;
  }
  for (int axis = 0; axis < 3; axis++)
    if (problem_at_start(stated, bend->images[axis])->uses & (USES_FIELD | USES_FUNCTIONAL))
      return fail_at("bend", "mesh:bend may hold scalars whose initial values are numbers, but no "
                             "fields, integrals or point values");
  const mesh *grid = mesh_with_scalars(stated->grid, names, values);
  mesh_unref(stated->grid);
  stated->grid = grid;
  return ROTHE_OK;
}

rothe_status problem_lower(problem *stated) {
  stated->stated_scalars = (int)stated->scalars->len;
  ROTHE_TRY(settle_initial_values(stated));
  if (mesh_follows_scalars(stated->grid))
    ROTHE_TRY(start_mesh(stated));
  ROTHE_TRY(check_scalars(stated));
  ROTHE_TRY(check_events(stated));
  for (guint f = 0; f < stated->equations->len; f++)
    ROTHE_TRY(lower_equation(stated, &g_array_index(stated->equations, equation, f)));
  for (int k = 0; k < stated->stated_scalars; k++)
    ROTHE_TRY(lower_scalar(stated, k));
  return ROTHE_OK;
}
