#include "fem/scalar_check.h"

#include "base/failure.h"
#include "expr/affine.h"
#include "expr/calculus.h"
#include "expr/delta.h"
#include "expr/functional.h"
#include "mesh/layers.h"

static rothe_status check_delta(const problem *stated, const expr *node) {
  const rothe_mesh *view = &stated->grid->view;
  double point[3] = {0}, reference[3];
  bool fixed = !mesh_moves(stated->grid);
  for (int axis = 0; axis < 3; axis++) {
    const expr *coordinate = delta_point(node, axis);
    if ((node->operands[axis]->op != OP_CONSTANT) != (axis < view->dimension))
      return fail_at("delta", "the point of rothe.delta must have %d coordinates, as the mesh has",
                     view->dimension);
    if (has_position(problem_hide_scalars(stated, coordinate)))
      return fail_at("delta",
                     "the point of rothe.delta may hold the time and scalars, but no field");
    fixed &= coordinate->op == OP_CONSTANT;
    point[axis] = coordinate->value;
  }
  int cell = 0;
  return fixed && locate_point(view, point, &cell, reference) != ROTHE_OK
             ? fail_at("delta", "rothe.delta: %s", rothe_last_error())
             : ROTHE_OK;
}

static rothe_status check_deltas(const expr *e, const char *key, const char *owner, bool allowed) {
  if (!(e->uses & USES_DELTA))
    return ROTHE_OK;
  if (!allowed)
    return fail_at(key, "the %s of %s may not hold rothe.delta, which belongs in a field's source",
                   key, owner);
  return expr_dependence(e, is_delta, NULL) == NOT_AFFINE
             ? fail_at(key, "in the %s of %s, rothe.delta must be a factor of a term", key, owner)
             : ROTHE_OK;
}

rothe_status check_nonlocal(const problem *stated, const expr *e, const char *key,
                            const char *owner, bool takes_deltas) {
  ROTHE_TRY(check_deltas(e, key, owner, takes_deltas));
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op == OP_DELTA)
      ROTHE_TRY(check_delta(stated, node));
    if (is_functional(node->op))
      ROTHE_TRY(check_deltas(node->operands[0], key, owner, node->op == OP_INTEGRAL));
    if (is_functional(node->op) && node->operands[0]->uses & (USES_SURPLUS | USES_CURVATURE))
      return fail_at(key, "the %s of %s may not hold rothe.surplus or second derivatives of fields",
                     key, owner);
  }
  return problem_check_functionals(stated, e);
}

static rothe_status check_number(const problem *stated, const expr *e, const char *key,
                                 const char *owner) {
  const expr *bound = NULL;
  ROTHE_TRY(problem_bind(stated, e, &bound));
  ROTHE_TRY(check_nonlocal(stated, e, key, owner, false));
  if (e->uses & USES_RATE)
    return fail_at(key, "the %s of %s may not hold time derivatives", key, owner);
  if (has_position(problem_hide_scalars(stated, e)))
    return fail_at(key,
                   "the %s of %s depends on the position; make a number of a field with "
                   "rothe.integral, rothe.at or rothe.inflow",
                   key, owner);
  return ROTHE_OK;
}

static bool has_field(const problem *stated, const char *name) {
  for (guint f = 0; f < stated->equations->len; f++)
    if (g_array_index(stated->equations, equation, f).name == name)
      return true;
  return false;
}

rothe_status check_scalars(const problem *stated) {
  for (int k = 0; k < stated->stated_scalars; k++) {
    const scalar_equation *eq = problem_scalar(stated, k);
    if (has_field(stated, eq->name))
      return fail_at(eq->name, "%s is both among the equations and among the scalars", eq->name);
    ROTHE_TRY(check_number(stated, eq->capacity, "capacity", eq->name));
    ROTHE_TRY(check_number(stated, eq->source, "source", eq->name));
    ROTHE_TRY(check_number(stated, eq->initial, "initial", eq->name));
    if (expr_is(eq->capacity, 0) && !(eq->source->uses & (USES_FIELD | USES_FUNCTIONAL)))
      return fail_at(eq->name,
                     "the scalar %s has capacity 0, so its source must hold an unknown; to give it "
                     "the value e, write source = e - %s",
                     eq->name, eq->name);
  }
  return ROTHE_OK;
}

static rothe_status check_assignment(const problem *stated, const assignment *set,
                                     const char *owner) {
  const expr *bound = NULL;
  ROTHE_TRY(
      problem_bind(stated, expr_variable(VAR_FIELD, g_quark_from_string(set->name), 0), &bound));
  if (!has_field(stated, set->name))
    return check_number(stated, set->value, "set", owner);
  if (set->value->uses & (USES_RATE | USES_SURPLUS))
    return fail_at("set", "the set of %s may not hold time derivatives or rothe.surplus", owner);
  ROTHE_TRY(problem_bind(stated, set->value, &bound));
  return check_nonlocal(stated, set->value, "set", owner, false);
}

rothe_status check_events(const problem *stated) {
  if (stated->steady && stated->events->len > 0)
    return fail_at("events", "a steady problem has no time at which an event could happen");
  for (int k = 0; k < (int)stated->events->len; k++) {
    const event *happening = problem_event(stated, k);
    g_autofree char *owner = g_strdup_printf("'%s'", happening->name);
    ROTHE_TRY(check_number(stated, happening->when, "when", owner));
    if (!(happening->when->uses & USES_JUMP))
      return fail_at("when", "the when of %s must be a condition, such as rothe.gt(a, b)", owner);
    for (guint i = 0; i < happening->assignments->len; i++)
      ROTHE_TRY(
          check_assignment(stated, &g_array_index(happening->assignments, assignment, i), owner));
  }
  return ROTHE_OK;
}
