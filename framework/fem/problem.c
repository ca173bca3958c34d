#include "fem/problem.h"

#include "expr/calculus.h"
#include "host/failure.h"
#include <math.h>
#include <string.h>

problem *problem_new(const char *name, const mesh *grid) {
  problem *stated = g_atomic_rc_box_new(problem);
  *stated = (problem){.name = g_intern_string(name),
                      .grid = mesh_ref(grid),
                      .equations = g_array_new(FALSE, FALSE, sizeof(equation)),
                      .periodic = g_ptr_array_new(),
                      .breakpoints = g_array_new(FALSE, FALSE, sizeof(double)),
                      .observables = g_array_new(FALSE, FALSE, sizeof(observable))};
  return stated;
}

const problem *problem_ref(const problem *stated) {
  return g_atomic_rc_box_acquire((problem *)stated);
}

static void problem_clear(void *data) {
  problem *stated = data;
  for (guint f = 0; f < stated->equations->len; f++)
    g_array_unref(g_array_index(stated->equations, equation, f).conditions);
  g_array_unref(stated->equations);
  g_array_unref(stated->breakpoints);
  g_array_unref(stated->observables);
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
                    .conditions = g_array_new(FALSE, FALSE, sizeof(condition))};
  for (int a = 0; a < 3; a++)
    added.flux[a] = added.velocity[a] = added.diffusion[a][0] = added.diffusion[a][1] =
        added.diffusion[a][2] = zero;
  g_array_append_val(stated->equations, added);
  return &g_array_index(stated->equations, equation, stated->equations->len - 1);
}

/* The position in `listed` of a part's last listed name, or else of "all", or -1. */
static int listed_position(const char *part, char **listed) {
  g_auto(GStrv) names = g_strsplit(part, "\n", -1);
  for (int k = (int)g_strv_length(names) - 1; k >= -1; k--)
    for (int position = 0; listed[position]; position++)
      if (strcmp(listed[position], k < 0 ? "all" : names[k]) == 0)
        return position;
  return -1;
}

static rothe_status check_regions(const mesh *grid, const expr *node) {
  g_auto(GStrv) listed = g_strsplit(node->payload, "\n", -1);
  g_autoptr(GPtrArray) known = mesh_region_names(grid);
  for (char **name = listed; *name; name++)
    if (strcmp(*name, "all") != 0 && !g_strv_contains(names_of(known), *name))
      return fail_unknown("region", *name, names_of(known));
  g_autofree bool *checked = g_new0(bool, grid->cell_parts->len);
  for (int cell = 0; cell < grid->view.cell_count; checked[grid->cell_part[cell++]] = true) {
    const char *part = grid->cell_parts->pdata[grid->cell_part[cell]];
    if (!checked[grid->cell_part[cell]] && listed_position(part, listed) < 0)
      return fail_at("by_region",
                     "by_region gives no value for the cells of %s%s; add it, or "
                     "`all` for every region that is not named",
                     *part ? "region " : "no region", part);
  }
  return ROTHE_OK;
}

static const expr *bind_node(const expr *node, const void *data) {
  const mesh *grid = data;
  const variable v = node->variable;
  if (node->op == OP_VARIABLE && v.kind == VAR_POSITION && (int)v.index >= grid->view.dimension)
    return expr_constant(0);
  if (node->op != OP_REGIONS)
    return node;
  g_auto(GStrv) listed = g_strsplit(node->payload, "\n", -1);
  const expr *chosen = NULL;
  for (guint part = 0; part < grid->cell_parts->len; part++) {
    const int position = listed_position(grid->cell_parts->pdata[part], listed);
    const expr *earlier =
        expr_binary(OP_LESS, expr_variable(VAR_CELL_PART, 0, 0), expr_constant(part));
    if (position >= 0)
      chosen =
          chosen ? expr_where(earlier, chosen, node->operands[position]) : node->operands[position];
  }
  return chosen;
}

rothe_status problem_bind(const problem *stated, const expr *e, const expr **bound) {
  g_autoptr(GPtrArray) fields = g_ptr_array_new();
  for (guint f = 0; f < stated->equations->len; f++)
    g_ptr_array_add(fields, (void *)g_array_index(stated->equations, equation, f).name);
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op == OP_REGIONS)
      ROTHE_TRY(check_regions(stated->grid, node));
    if (node->op != OP_VARIABLE || node->variable.kind < VAR_FIELD)
      continue;
    const char *name = g_quark_to_string(node->variable.index);
    if (!g_strv_contains(names_of(fields), name))
      return fail_unknown("field", name, names_of(fields));
  }
  *bound = expr_rewrite(e, bind_node, stated->grid);
  return ROTHE_OK;
}

/* Checks the expressions under one key of an equation. */
static rothe_status check_terms(const problem *stated, const equation *eq, const char *key,
                                int count, const expr *const *terms, unsigned forbidden) {
  for (int i = 0; i < count && terms[i]; i++) {
    const unsigned held = terms[i]->uses & (forbidden | USES_RATE | USES_CURVATURE);
    const expr *bound = NULL;
    ROTHE_TRY(problem_bind(stated, terms[i], &bound));
    if (held)
      return fail_at(key, "the %s of %s may not hold %s", key, eq->name,
                     held & USES_FIELD       ? "fields"
                     : held & USES_RATE      ? "time derivatives of fields"
                     : held & USES_CURVATURE ? "second derivatives of fields"
                                             : "derivatives of fields");
  }
  return ROTHE_OK;
}

static rothe_status check_condition(const problem *stated, const equation *eq, const condition *c) {
  g_autoptr(GPtrArray) known = mesh_boundary_names(stated->grid);
  part_index(known, "all");
  if (!g_strv_contains(names_of(known), c->boundary))
    return fail_unknown("boundary", c->boundary, names_of(known));
  if (g_ptr_array_find(stated->periodic, c->boundary, NULL))
    return fail_at(c->boundary, "the boundary '%s' is periodic, so it takes no condition",
                   c->boundary);
  return check_terms(stated, eq, c->dirichlet ? "value" : "inflow", 1, &c->value,
                     c->dirichlet ? USES_FIELD : 0);
}

static rothe_status check_equation(const problem *stated, const equation *eq) {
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

rothe_status problem_check(const problem *stated) {
  if (!(stated->start < stated->end) || !isfinite(stated->end - stated->start))
    return fail_at("time", "time = {%g, %g} must be finite and ascend", stated->start, stated->end);
  if (stated->equations->len == 0)
    return fail_at("equations", "the problem has no equations");
  ROTHE_TRY(check_coordinates(stated));
  for (guint f = 0; f < stated->equations->len; f++)
    ROTHE_TRY(check_equation(stated, &g_array_index(stated->equations, equation, f)));
  return ROTHE_OK;
}
