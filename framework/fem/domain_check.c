/* Refuses what a problem with regions and interfaces cannot mean. */
#include "base/failure.h"
#include "expr/calculus.h"
#include "expr/delta.h"
#include "expr/functional.h"
#include "fem/face_terms.h"
#include "fem/placement.h"
#include "fem/scalars.h"
#include "fem/sides.h"
#include "mesh/edit.h"
#include "mesh/layers.h"
#include <string.h>

static bool names_inner_faces(const problem *stated, const char *where) {
  g_autoptr(GPtrArray) inner = mesh_inner_names(stated->grid);
  const char *name = strchr(where, '\n');
  return g_strv_contains(names_of(inner), name ? name + 1 : where);
}

typedef struct keyed_terms {
  const char *key;
  int count;
  const expr **terms;
} keyed_terms;

/* Every expression of an equation that is evaluated wherever the field lives. */
static GArray *terms_of(equation *eq) {
  const keyed_terms all[] = {{"capacity", 1, &eq->capacity},
                             {"diffusion", 3, eq->diffusion[0]},
                             {"diffusion", 3, eq->diffusion[1]},
                             {"diffusion", 3, eq->diffusion[2]},
                             {"flux", 3, eq->flux},
                             {"velocity", 3, eq->velocity},
                             {"source", 1, &eq->source},
                             {"initial", 1, &eq->initial},
                             {"exact", 1, &eq->exact},
                             {"storage", 1, &eq->storage}};
  return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof *all), all, G_N_ELEMENTS(all));
}

static bool divides(const problem *stated, equation *eq) {
  g_autoptr(GPtrArray) regions = mesh_region_names(stated->grid);
  g_autoptr(GPtrArray) boundaries = mesh_boundary_names(stated->grid);
  g_autoptr(GArray) groups = terms_of(eq);
  unsigned uses = 0;
  for (guint k = 0; k < groups->len; k++) {
    const keyed_terms *group = &g_array_index(groups, keyed_terms, k);
    for (int i = 0; i < group->count && group->terms[i]; i++)
      uses |= group->terms[i]->uses;
  }
  for (guint k = 0; k < eq->conditions->len; k++) {
    const condition *c = &g_array_index(eq->conditions, condition, k);
    uses |= c->value->uses;
    if (!g_ptr_array_find(boundaries, c->boundary, NULL) && strcmp(c->boundary, "all") != 0 &&
        g_ptr_array_find(regions, c->boundary, NULL))
      return true;
  }
  return eq->regions->len > 0 || eq->interfaces->len > 0 || uses & USES_SIDE;
}

static bool looks_at_sides(const problem *stated, const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op == OP_INTEGRAL && node->payload &&
        (node->operands[0]->uses & USES_SIDE || names_inner_faces(stated, node->payload)))
      return true;
  }
  return false;
}

bool problem_is_divided(const problem *stated) {
  for (guint f = 0; f < stated->equations->len; f++)
    if (divides(stated, &g_array_index(stated->equations, equation, f)))
      return true;
  for (guint k = 0; k < stated->observables->len; k++)
    if (looks_at_sides(stated, g_array_index(stated->observables, observable, k).value))
      return true;
  return false;
}

rothe_status problem_mesh(const problem *stated, const mesh *grid, const mesh **result) {
  g_autoptr(mesh) joined = NULL;
  if (stated->periodic->len > 0)
    ROTHE_TRY(mesh_join(grid, names_of(stated->periodic), (const mesh **)&joined));
  if (problem_is_divided(stated))
    return mesh_divide(joined ? joined : grid, result);
  *result = mesh_ref(joined ? joined : grid);
  return ROTHE_OK;
}

static rothe_status check_use(const domains *where, viewpoint from, const char *key,
                              const equation *eq, const expr *e) {
  if (!e || sides_resolve(where, from, e, &e) == ROTHE_OK)
    return ROTHE_OK;
  return fail_at(key, "the %s of %s %s", key, eq->name, rothe_last_error());
}

static rothe_status check_terms(const domains *where, viewpoint from, equation *eq) {
  g_autoptr(GArray) groups = terms_of(eq);
  for (guint k = 0; k < groups->len; k++) {
    const keyed_terms *group = &g_array_index(groups, keyed_terms, k);
    for (int i = 0; i < group->count; i++)
      ROTHE_TRY(check_use(where, from, group->key, eq, group->terms[i]));
  }
  return ROTHE_OK;
}

static rothe_status check_faces(const domains *where, int field, int part, equation *eq) {
  static const char *const keys[] = {
      [CONDUCTANCE] = "conductance", [RATIO] = "ratio", [GIVEN_FLUX] = "flux"};
  const passage *way = passage_of(where, part, field);
  const condition *c = condition_on(eq, where->face_names->pdata[part]);
  viewpoint from = on_faces(where, part);
  if (way->law != CONTINUOUS)
    return check_use(where, on_interface(where, part, field), keys[way->law], eq, way->value);
  if (c && bounds_field(where, part, field) && !where->on_boundary[field])
    return check_use(where, from, condition_key(c), eq, c->value);
  from.impartial = true;
  return lives_along(where, part, field) ? check_terms(where, from, eq) : ROTHE_OK;
}

static bool is_known_place(const problem *stated, const char *name) {
  return problem_find_place(stated, name, &(named_place){0}) == ROTHE_OK;
}

static rothe_status check_reach(const problem *stated, const domains *where, int field,
                                const condition *c) {
  const char *name = g_quark_to_string(where->names[field]);
  if (where->on_boundary[field] &&
      (c->dirichlet ? c->value->uses & USES_FIELD : c->open || !expr_is(c->value, 0)))
    return fail_at(c->boundary,
                   "%s lives on a boundary, so its rim takes only a value that holds no fields, or "
                   "no condition; what it gains from the cells belongs in its source",
                   name);
  if (strcmp(c->boundary, "all") == 0 || !is_known_place(stated, c->boundary) ||
      g_ptr_array_find(stated->periodic, c->boundary, NULL))
    return ROTHE_OK; /* problem_check tells what is wrong with those */
  bool crosses = false;
  for (int part = 0; part < where->face_parts; part++) {
    if (!part_has_name(where->face_names->pdata[part], c->boundary))
      continue;
    if (bounds_field(where, part, field))
      return ROTHE_OK;
    crosses |= lives_across(where, part, field);
  }
  return fail_at(c->boundary, "%s has a condition on '%s', but %s", name, c->boundary,
                 crosses ? "it lives on both sides there; `region` makes a field end, and "
                           "`interface` lets it jump"
                         : "no edge of the place where it lives has that name");
}

static rothe_status check_field(const problem *stated, const domains *where, int field) {
  equation *eq = &g_array_index(stated->equations, equation, field);
  if (where->on_boundary[field] && mesh_moves(stated->grid))
    return fail_at("region", "%s cannot live on the boundary of a mesh that moves", eq->name);
  for (guint k = 0; k < eq->conditions->len; k++)
    ROTHE_TRY(check_reach(stated, where, field, &g_array_index(eq->conditions, condition, k)));
  for (int part = 0; part < where->cell_parts; part++)
    if (where->used[part] && lives_in(where, part, field))
      ROTHE_TRY(check_terms(where, in_cells(part), eq));
  for (int part = 0; part < where->face_parts; part++)
    if (where->kinds[part].own >= 0)
      ROTHE_TRY(check_faces(where, field, part, eq));
  return ROTHE_OK;
}

/* Calls `visit` with the place of each expression of an equation. */
static rothe_status for_each_term(const problem *stated, equation *eq,
                                  rothe_status (*visit)(const problem *, const expr **)) {
  g_autoptr(GArray) groups = terms_of(eq);
  for (guint k = 0; k < groups->len; k++) {
    const keyed_terms *group = &g_array_index(groups, keyed_terms, k);
    for (int i = 0; i < group->count && group->terms[i]; i++)
      ROTHE_TRY(visit(stated, &group->terms[i]));
  }
  for (guint k = 0; k < eq->conditions->len; k++)
    ROTHE_TRY(visit(stated, &g_array_index(eq->conditions, condition, k).value));
  for (guint k = 0; k < eq->interfaces->len; k++)
    ROTHE_TRY(visit(stated, &g_array_index(eq->interfaces, interface, k).value));
  return ROTHE_OK;
}

static rothe_status check_names(const problem *stated, const expr **term) {
  const expr *bound = NULL;
  return problem_bind(stated, regions_completed(*term), &bound);
}

static rothe_status complete(const problem *stated G_GNUC_UNUSED, const expr **term) {
  *term = regions_completed(*term);
  return ROTHE_OK;
}

/* A point source that stands still must lie where its field lives. */
static rothe_status check_deltas(const problem *stated, const domains *where, const mesh *grid,
                                 int field) {
  const equation *eq = &g_array_index(stated->equations, equation, field);
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &eq->source);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    double point[3];
    bool fixed = node->op == OP_DELTA;
    if (fixed && where->on_boundary[field])
      return fail_at("delta", "%s lives on a boundary, where rothe.delta cannot be a source",
                     eq->name);
    for (int axis = 0; fixed && axis < 3; axis++) {
      fixed = delta_point(node, axis)->op == OP_CONSTANT;
      point[axis] = delta_point(node, axis)->value;
    }
    const expr *own = expr_variable(VAR_FIELD, where->names[field], 0);
    if (fixed && eq->regions->len > 0 && eq->interfaces->len == 0 &&
        placement_check(stated, where, grid, expr_at(own, point)) != ROTHE_OK)
      return fail_at("delta", "the point source at (%g, %g, %g) lies where %s does not live",
                     point[0], point[1], point[2], eq->name);
  }
  return ROTHE_OK;
}

/* A point value in an equation is read in one cell. */
static rothe_status check_one_cell(const domains *where, const expr *node) {
  const expr *e =
      node->operands[0]->op == OP_SIDE ? node->operands[0]->operands[0] : node->operands[0];
  for (int k = 0; k < where->cell_parts + where->face_parts; k++) {
    const viewpoint from =
        k < where->cell_parts ? in_cells(k) : on_faces(where, k - where->cell_parts);
    const expr *resolved = NULL;
    if (from.cell_part >= 0 && !(e->uses & USES_SIDE) &&
        sides_resolve(where, from, e, &resolved) == ROTHE_OK && !reads_beyond(resolved))
      return ROTHE_OK;
  }
  return fail_at("at",
                 "a rothe.at in an equation holds fields from both sides of its point; give each "
                 "field a rothe.at of its own");
}

static rothe_status check_scalars_and_events(const problem *stated, const domains *where,
                                             const mesh *grid) {
  for (int k = 0; k < (int)stated->scalars->len; k++) {
    const scalar_equation *eq = problem_scalar(stated, k);
    ROTHE_TRY(placement_check(stated, where, grid, eq->functional ? eq->functional : eq->initial));
    if (eq->functional && eq->functional->op == OP_AT)
      ROTHE_TRY(check_one_cell(where, eq->functional));
  }
  for (int k = 0; k < (int)stated->events->len; k++)
    ROTHE_TRY(placement_check(stated, where, grid, problem_event(stated, k)->when));
  return ROTHE_OK;
}

rothe_status problem_divide(problem *stated) {
  if (!problem_is_divided(stated))
    return ROTHE_OK;
  equation *equations = (equation *)stated->equations->data;
  g_autoptr(mesh) grid = NULL;
  g_autoptr(domains) where = NULL;
  ROTHE_TRY(problem_mesh(stated, stated->grid, (const mesh **)&grid));
  ROTHE_TRY(domains_new(stated, grid, (const domains **)&where));
  for (int f = 0; f < where->fields; f++) {
    ROTHE_TRY(for_each_term(stated, &equations[f], check_names));
    ROTHE_TRY(check_field(stated, where, f));
    ROTHE_TRY(check_deltas(stated, where, grid, f));
  }
  for (guint k = 0; k < stated->observables->len; k++)
    ROTHE_TRY(placement_check(stated, where, grid,
                              g_array_index(stated->observables, observable, k).value));
  ROTHE_TRY(check_scalars_and_events(stated, where, grid));
  for (int f = 0; f < where->fields; f++)
    ROTHE_TRY(for_each_term(stated, &equations[f], complete));
  return ROTHE_OK;
}
