#include "fem/problem.h"

#include "base/failure.h"
#include "expr/calculus.h"
#include "expr/delta.h"
#include "expr/functional.h"
#include "fem/scalars.h"
#include "fem/sides.h"
#include "mesh/edit.h"
#include "mesh/folds.h"
#include <math.h>
#include <string.h>

double volume_factor(coordinate_system coordinates, double radius) {
  return coordinates == CARTESIAN ? 1 : 2 * G_PI * coordinates * pow(radius, coordinates);
}

problem *problem_new(const char *name, const mesh *grid) {
  problem *stated = g_atomic_rc_box_new(problem);
  *stated = (problem){.name = g_intern_string(name),
                      .grid = mesh_ref(grid),
                      .equations = g_array_new(FALSE, FALSE, sizeof(equation)),
                      .periodic = g_ptr_array_new(),
                      .scalars = g_array_new(FALSE, FALSE, sizeof(scalar_equation)),
                      .events = g_array_new(FALSE, FALSE, sizeof(event)),
                      .breakpoints = g_array_new(FALSE, FALSE, sizeof(double)),
                      .observables = g_array_new(FALSE, FALSE, sizeof(observable))};
  return stated;
}

const problem *problem_ref(const problem *stated) {
  return g_atomic_rc_box_acquire((problem *)stated);
}

static void problem_clear(void *data) {
  problem *stated = data;
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    g_array_unref(eq->conditions);
    g_ptr_array_unref(eq->regions);
    g_array_unref(eq->interfaces);
  }
  g_array_unref(stated->equations);
  g_array_unref(stated->breakpoints);
  g_array_unref(stated->observables);
  for (int k = 0; k < (int)stated->events->len; k++)
    g_array_unref(problem_event(stated, k)->assignments);
  g_array_unref(stated->events);
  g_array_unref(stated->scalars);
  g_ptr_array_unref(stated->periodic);
  mesh_unref(stated->grid);
}

void problem_unref(const problem *stated) {
  if (stated)
    g_atomic_rc_box_release_full((problem *)stated, problem_clear);
}

equation *problem_add_equation(problem *stated, const char *name) {
  const expr *zero = expr_constant(0);
  equation added = {.name = g_intern_string(name),
                    .capacity = expr_constant(1),
                    .source = zero,
                    .initial = zero,
                    .conditions = g_array_new(FALSE, FALSE, sizeof(condition)),
                    .regions = g_ptr_array_new(),
                    .interfaces = g_array_new(FALSE, FALSE, sizeof(interface))};
  for (int a = 0; a < 3; a++)
    added.flux[a] = added.velocity[a] = added.diffusion[a][0] = added.diffusion[a][1] =
        added.diffusion[a][2] = zero;
  g_array_append_val(stated->equations, added);
  return &g_array_index(stated->equations, equation, stated->equations->len - 1);
}

const char *condition_key(const condition *c) {
  return c->dirichlet ? "value" : c->open ? "open" : "inflow";
}

void problem_add_event(problem *stated, const char *name, const expr *when, bool stops) {
  const event added = {g_intern_string(name), when, stops,
                       g_array_new(FALSE, FALSE, sizeof(assignment))};
  g_array_append_val(stated->events, added);
}

const expr *volume_element(coordinate_system coordinates) {
  const expr *radius = expr_variable(VAR_POSITION, 0, 0);
  return expr_scale(volume_factor(coordinates, 1),
                    expr_binary(OP_POWER, radius, expr_constant(coordinates)));
}

bool diffuses_forward(const equation *eq) {
  const unsigned flux = eq->flux[0]->uses | eq->flux[1]->uses | eq->flux[2]->uses;
  return !(flux & USES_GRADIENT) && !(eq->capacity->op == OP_CONSTANT && eq->capacity->value <= 0);
}

bool equation_is_quasilinear(const equation *eq) {
  return (eq->diffusion[0][0]->uses | eq->capacity->uses) & USES_FIELD ||
         eq->flux[0]->uses & USES_GRADIENT;
}

rothe_status problem_bind(const problem *stated, const expr *e, const expr **bound) {
  g_autoptr(GPtrArray) fields = g_ptr_array_new();
  for (guint f = 0; f < stated->equations->len; f++)
    g_ptr_array_add(fields, (void *)g_array_index(stated->equations, equation, f).name);
  for (int k = 0; k < (int)stated->scalars->len; k++)
    g_ptr_array_add(fields, (void *)problem_scalar(stated, k)->name);
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op != OP_VARIABLE || !names_field(node->variable.kind))
      continue;
    const char *name = g_quark_to_string(node->variable.index);
    if (!g_strv_contains(names_of(fields), name))
      return fail_unknown("field", name, names_of(fields));
  }
  return mesh_bind(stated->grid, deltas_weighted(e, volume_element(stated->coordinates)), bound);
}

/* Checks the expressions under one key of an equation. */
static rothe_status check_terms(const problem *stated, const equation *eq, const char *key,
                                int count, const expr *const *terms, unsigned forbidden) {
  for (int i = 0; i < count && terms[i]; i++) {
    const unsigned held = problem_hide_scalars(stated, terms[i])->uses &
                          (forbidden | USES_RATE | USES_CURVATURE | USES_SURPLUS | USES_FUNCTIONAL);
    const expr *bound = NULL;
    ROTHE_TRY(problem_bind(stated, terms[i], &bound));
    if (held)
      return fail_at(key, "the %s of %s may not hold %s", key, eq->name,
                     held & USES_FIELD        ? "fields"
                     : held & USES_FUNCTIONAL ? "integrals, point values or inflows"
                     : held & USES_SURPLUS    ? "rothe.surplus"
                     : held & USES_RATE       ? "time derivatives of fields"
                     : held & USES_CURVATURE  ? "second derivatives of fields"
                                              : "derivatives of fields");
  }
  return ROTHE_OK;
}

static rothe_status check_condition(const problem *stated, const equation *eq, const condition *c) {
  g_autoptr(GPtrArray) known = mesh_boundary_names(stated->grid);
  part_index(known, "all");
  if (eq->regions->len > 0) {
    g_ptr_array_extend_and_steal(known, mesh_region_names(stated->grid));
    g_ptr_array_extend_and_steal(known, mesh_inner_names(stated->grid));
  }
  if (!g_strv_contains(names_of(known), c->boundary))
    return mesh_fail_unknown(stated->grid, "boundary", c->boundary, known);
  if (g_ptr_array_find(stated->periodic, c->boundary, NULL))
    return fail_at(c->boundary, "the boundary '%s' is periodic, so it takes no condition",
                   c->boundary);
  return check_terms(stated, eq, condition_key(c), 1, &c->value, 0);
}

static rothe_status check_storage(const problem *stated, const equation *eq) {
  const expr *field = expr_variable(VAR_FIELD, g_quark_from_string(eq->name), 0);
  ROTHE_TRY(check_terms(stated, eq, "storage", 1, &eq->storage, USES_GRADIENT));
  if (!eq->storage || !expr_is(expr_partial(eq->storage, field), 0))
    return ROTHE_OK;
  return fail_at("storage",
                 "the storage of %s must grow with %s; write capacity = 0 for an equation with no "
                 "time derivative",
                 eq->name, eq->name);
}

static rothe_status check_equation(const problem *stated, const equation *eq) {
  ROTHE_TRY(check_storage(stated, eq));
  ROTHE_TRY(check_terms(stated, eq, "capacity", 1, &eq->capacity, USES_GRADIENT));
  for (int a = 0; a < 3; a++)
    ROTHE_TRY(check_terms(stated, eq, "diffusion", 3, eq->diffusion[a], 0));
  ROTHE_TRY(check_terms(stated, eq, "flux", 3, eq->flux, 0));
  ROTHE_TRY(check_terms(stated, eq, "velocity", 3, eq->velocity, 0));
  ROTHE_TRY(check_terms(stated, eq, "source", 1, &eq->source, 0));
  ROTHE_TRY(check_terms(stated, eq, "initial", 1, &eq->initial, USES_FIELD));
  ROTHE_TRY(check_terms(stated, eq, "exact", 1, &eq->exact, USES_FIELD));
  for (guint k = 0; k < eq->conditions->len; k++)
    ROTHE_TRY(check_condition(stated, eq, &g_array_index(eq->conditions, condition, k)));
  for (guint k = 0; k < eq->interfaces->len; k++)
    ROTHE_TRY(check_terms(stated, eq, "interface", 1,
                          &g_array_index(eq->interfaces, interface, k).value, 0));
  return ROTHE_OK;
}

static rothe_status check_coordinates(const problem *stated) {
  const rothe_mesh *view = &stated->grid->view;
  if (view->dimension + (int)stated->coordinates > 3)
    return fail_at("coordinates", "%s, and the mesh is %dD",
                   stated->coordinates == SPHERICAL ? "spherical coordinates are for 1D"
                                                    : "cylindrical coordinates are for 1D and 2D",
                   view->dimension);
  const double slack = 1e-9 * rothe_mesh_diameter(view, 0);
  for (int vertex = 0; stated->coordinates != CARTESIAN && vertex < view->vertex_count; vertex++)
    if (mesh_point(view, vertex)[0] < -slack)
      return fail_at("coordinates",
                     "x is the radius in these coordinates, but the mesh reaches x = %g",
                     mesh_point(view, vertex)[0]);
  return ROTHE_OK;
}

rothe_status problem_find_place(const problem *stated, const char *where, named_place *found) {
  const bool no_boundary = g_str_has_prefix(where, "region\n"),
             no_region = g_str_has_prefix(where, "boundary\n");
  g_autoptr(GPtrArray) names = no_region ? g_ptr_array_new() : mesh_region_names(stated->grid);
  found->name = no_boundary || no_region ? strchr(where, '\n') + 1 : where;
  found->region = g_strv_contains(names_of(names), found->name);
  if (!no_boundary) {
    g_ptr_array_extend_and_steal(names, mesh_boundary_names(stated->grid));
    g_ptr_array_extend_and_steal(names, mesh_inner_names(stated->grid));
    part_index(names, "all");
  }
  const char *what = no_boundary ? "region" : no_region ? "boundary" : "region or boundary";
  return g_strv_contains(names_of(names), found->name)
             ? ROTHE_OK
             : mesh_fail_unknown(stated->grid, what, found->name, names);
}

rothe_status locate_point(const rothe_mesh *view, const double point[3], int *cell,
                          double reference[3]) {
  *cell = rothe_mesh_locate(view, point, reference);
  return *cell >= 0 ? ROTHE_OK
                    : rothe_fail(ROTHE_INVALID, "the point (%g, %g, %g) is outside the mesh",
                                 point[0], point[1], point[2]);
}

/* A domain that moves need only reach the point at some time. */
static rothe_status check_probe(const problem *stated, const double point[3]) {
  enum { TRIED_TIMES = 32 };
  double reference[3];
  int cell = 0;
  if (mesh_follows_scalars(stated->grid))
    return ROTHE_OK;
  for (int k = TRIED_TIMES; mesh_moves(stated->grid) && k > 0; k--) {
    g_autoptr(mesh) moved = (mesh *)mesh_at(
        stated->grid, stated->start + (stated->end - stated->start) * k / TRIED_TIMES);
    if (rothe_mesh_locate(&moved->view, point, reference) >= 0)
      return ROTHE_OK;
  }
  return locate_point(&stated->grid->view, point, &cell, reference);
}

static rothe_status check_functional(const problem *stated, const expr *node) {
  const expr *operand = node->operands[0], *bound = NULL;
  double point[3];
  if (node->op == OP_INFLOW && stated->has_no_equations)
    return rothe_fail(
        ROTHE_INVALID,
        "a loaded state has no equations, and so no inflows but those among its values");
  if (node->op == OP_INFLOW && problem_hide_scalars(stated, operand) != operand)
    return fail_at("inflow", "rothe.inflow takes a field, and not a scalar");
  if (node->op == OP_AT) {
    functional_point(node, point);
    ROTHE_TRY(check_probe(stated, point));
  } else if (node->payload) {
    const bool may_be_edge = problem_is_divided(stated); /* which has the name of a region */
    g_autofree char *where =
        g_strconcat(node->op == OP_INFLOW && !may_be_edge ? "boundary\n" : "", node->payload, NULL);
    ROTHE_TRY(problem_find_place(stated, where, &(named_place){0}));
  }
  return problem_bind(stated, problem_is_divided(stated) ? regions_completed(operand) : operand,
                      &bound);
}

rothe_status problem_check_functionals(const problem *stated, const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(e->uses & USES_FUNCTIONAL ? 1 : 0, &e);
  for (guint n = 0; n < nodes->len; n++)
    if (is_functional(((const expr *)nodes->pdata[n])->op))
      ROTHE_TRY(check_functional(stated, nodes->pdata[n]));
  return ROTHE_OK;
}

static rothe_status check_observable(const problem *stated, const observable *wanted) {
  double point[3];
  if (wanted->value->uses & USES_RATE)
    return fail_at(wanted->name, "%s may not hold time derivatives of fields", wanted->name);
  if (has_position(problem_hide_scalars(stated, wanted->value)))
    return fail_at(wanted->name,
                   "the value %s depends on the position; take it at a point with rothe.at, or "
                   "integrate it with rothe.integral",
                   wanted->name);
  if (wanted->value->op == OP_AT) {
    functional_point(wanted->value, point);
    if (check_probe(stated, point) != ROTHE_OK)
      return fail_at(wanted->name, "the probe %s: %s", wanted->name, rothe_last_error());
  }
  return problem_check_functionals(stated, wanted->value);
}

rothe_status problem_check(const problem *stated) {
  if (!(stated->start < stated->end) || !isfinite(stated->end - stated->start))
    return fail_at("time", "time = {%g, %g} must be finite and ascend", stated->start, stated->end);
  if (stated->equations->len == 0)
    return fail_at("equations", "the problem has no equations");
  if (mesh_moves(stated->grid))
    ROTHE_TRY(bend_check(stated->grid, stated->start,
                         mesh_follows_scalars(stated->grid) ? stated->start : stated->end));
  ROTHE_TRY(check_coordinates(stated));
  for (guint k = 0; k < stated->observables->len; k++)
    ROTHE_TRY(check_observable(stated, &g_array_index(stated->observables, observable, k)));
  for (guint f = 0; f < stated->equations->len; f++)
    ROTHE_TRY(check_equation(stated, &g_array_index(stated->equations, equation, f)));
  return ROTHE_OK;
}
