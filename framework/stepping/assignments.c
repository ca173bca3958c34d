#include "stepping/assignments.h"

#include "base/failure.h"
#include "expr/calculus.h"
#include "fem/mixed_space.h"
#include "fem/pullback.h"
#include "fem/scalars.h"
#include "fem/sides.h"
#include "stepping/consistent.h"
#include <math.h>

state *state_to_read(const stepper *steps, const rothe_vector *u, double time,
                     const GPtrArray *expressions) {
  g_autoptr(GPtrArray) nodes =
      expr_nodes((int)expressions->len, (const expr *const *)expressions->pdata);
  for (guint n = 0; n < nodes->len; n++)
    if (((const expr *)nodes->pdata[n])->op == OP_INFLOW)
      return stepper_state(steps, u, time);
  return state_new(stepper_model(steps), stepper_local_space(steps), time,
                   g_memdup2(u->entries, u->count * sizeof(double)), &(statistics){0});
}

static const assignment *assignment_at(const GArray *list, guint k) {
  return &g_array_index(list, assignment, k);
}

/* What the values of the fields among them hold; 0 if there are none. */
static unsigned uses_of_fields(const problem *stated, const GArray *list) {
  unsigned uses = 0;
  for (guint k = 0; k < list->len; k++)
    if (problem_find_scalar(stated, assignment_at(list, k)->name) < 0)
      uses |= USES_POSITION | assignment_at(list, k)->value->uses;
  return uses;
}

bool assignments_set_fields(const problem *stated, const GArray *list) {
  return uses_of_fields(stated, list);
}

bool assignments_are_rough(const problem *stated, const GArray *list) {
  return uses_of_fields(stated, list) & USES_JUMP;
}

typedef struct sampling {
  const model *weak;
  const space *functions;
  int field;
  double *samples; /* at the node of each function */
} sampling;

static void take_samples(const kernel *self, const batch *cells, void *data) {
  const sampling *job = data;
  const lane_rows values = kernel_output(self, cells, 0);
  for (int lane = 0; lane < cells->count; lane++) {
    const int cell = cells->cells[lane], *dofs = space_cell_dofs(job->functions, cell);
    if (!lives_on_boundary(job->weak->where, job->field) &&
        !lives_in(job->weak->where, job->functions->grid->cell_part[cell], job->field))
      continue;
    for (int node = 0; node < self->table.points; node++)
      job->samples[dofs[node]] = values.data[node * values.step + lane];
  }
}

/* Each node is sampled once, so that neighbours agree even where the value jumps. */
static void interpolate(const model *weak, const kernel_input *input, int field, const expr *value,
                        double *out) {
  const space *functions = space_uniform(input->functions);
  const rothe_space *view = &functions->view;
  g_autofree double *samples = g_new0(double, view->enriched_dofs);
  g_autoptr(GPtrArray) outputs = g_ptr_array_new();
  g_ptr_array_add(outputs, (void *)pull_back(functions->grid, value));
  const rothe_quadrature nodes = {view->enriched_functions, view->nodes, samples};
  g_autoptr(kernel) evaluate =
      kernel_new(functions->basis, &nodes, weak->names, outputs, 0, value->uses & USES_CURVATURE);
  kernel_sweep(evaluate, input,
               (consumer){.take = take_samples,
                          .data = &(sampling){weak, functions, field, samples},
                          .shares_functions = true});
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    const int *dofs = space_cell_dofs(functions, cell);
    double local[ROTHE_MAX_FUNCTIONS], fitted[ROTHE_MAX_FUNCTIONS];
    for (int node = 0; node < view->enriched_functions; node++)
      local[node] =
          space_has(functions, dofs[node] * view->fields + field) ? samples[dofs[node]] : 0;
    rothe_space_fit(view, local, fitted);
    for (int i = 0; i < view->enriched_functions; i++) {
      const int dof = space_test_dofs(input->functions, cell)[i], row = dof * view->fields + field;
      out[row] = space_has(input->functions, row) && dof != space_void_dof(input->functions)
                     ? fitted[i]
                     : 0;
    }
  }
}

static const expr *as_rate(const expr *node, const void *data G_GNUC_UNUSED) {
  const variable v = node->variable;
  return node->op == OP_VARIABLE && v.kind == VAR_FIELD ? expr_variable(VAR_RATE, v.index, v.slot)
                                                        : node;
}

typedef struct projection {
  const model *weak;
  const expr **values; /* null for a field that stays */
} projection;

static const expr *defect_of(const expr *node, const void *data) {
  const projection *job = data;
  if (node->op != OP_VARIABLE || node->variable.kind != VAR_TRIAL)
    return node;
  const int f = field_index(job->weak->names, node->variable.index);
  return job->values[f] ? expr_subtract(expr_rewrite(job->values[f], as_rate, NULL),
                                        model_symbol(job->weak, VAR_FIELD, f, 0))
                        : expr_constant(0);
}

/* Adds the projection of what the interpolant u misses. The form reads the former solution in the
   place of the rates. */
static rothe_status project(stepper *steps, const expr **values, const kernel_input *former,
                            rothe_vector *u) {
  const model *weak = stepper_model(steps);
  const integrand defect = {expr_rewrite(weak->mass.cells, defect_of, &(projection){weak, values}),
                            NULL};
  g_autoptr(form) integral =
      form_new(weak->names, weak->grid, defect, stepper_discretization(steps)->rule_degree);
  kernel_input input = solution_input(former->functions, former->time, u->entries, former->fields);
  rothe_vector *load = stepper_scratch(steps, 0);
  input.last = former->last;
  rothe_combine(load, 0, NULL, NULL);
  form_vector(integral, &input, load->entries);
  subdomain_update(stepper_subdomain(steps), load->entries);
  return project_consistent(steps, u, load);
}

static rothe_status assign(stepper *steps, meter *gauge, const state *before,
                           const kernel_input *former, const assignment *set, const expr **values,
                           rothe_vector *u) {
  const model *weak = stepper_model(steps);
  const int f = field_index(weak->names, g_quark_from_string(set->name));
  if (f >= weak->fields)
    return meter_read(gauge, before, set->value,
                      &u->entries[space_enriched_unknowns(former->functions) + f - weak->fields]);
  ROTHE_TRY(meter_resolve(gauge, before, set->value, &values[f]));
  ROTHE_TRY(problem_bind(weak->stated, weak->where ? regions_completed(values[f]) : values[f],
                         &values[f]));
  interpolate(weak, former, f, values[f], u->entries);
  return ROTHE_OK;
}

rothe_status assignments_apply(stepper *steps, meter *gauge, const GArray *list, double time,
                               bool conserving, rothe_vector *u) {
  const model *weak = stepper_model(steps);
  g_autoptr(GPtrArray) expressions = g_ptr_array_new();
  for (guint k = 0; k < list->len; k++)
    g_ptr_array_add(expressions, (void *)assignment_at(list, k)->value);
  g_autoptr(state) before = state_to_read(steps, u, time, expressions);
  g_autofree double *entries = g_memdup2(u->entries, u->count * sizeof(double));
  g_autofree const expr **values = g_new0(const expr *, weak->fields);
  kernel_input former = solution_input(stepper_local_space(steps), time, entries, NULL);
  if (stepper_system(steps)->advances_surplus)
    former.last = former.functions->view.enriched_functions;
  for (guint k = 0; k < list->len; k++)
    ROTHE_TRY(assign(steps, gauge, before, &former, assignment_at(list, k), values, u));
  subdomain_update(stepper_subdomain(steps), u->entries);
  if (expect_finite(u->entries, u->count, "a value") != ROTHE_OK)
    return rothe_fail(ROTHE_FAILED, "at t = %.9g an event sets a value that is not finite", time);
  return conserving && assignments_are_rough(weak->stated, list) && !weak->options.lumping
             ? project(steps, values, &former, u)
             : ROTHE_OK;
}

/* The numbers come first, since a functional may need the shape of the domain. */
rothe_status assign_initial_scalars(stepper *steps) {
  const model *weak = stepper_model(steps);
  rothe_vector *u = stepper_solution(steps);
  double *scalars = u->entries + u->count - weak->scalars;
  g_autoptr(GArray) derived = g_array_new(FALSE, FALSE, sizeof(assignment));
  for (int k = 0; k < weak->scalars; k++) {
    const scalar_equation *eq = problem_scalar(weak->stated, k);
    scalars[k] = eq->initial->value;
    if (eq->initial->op != OP_CONSTANT)
      g_array_append_vals(derived, &((assignment){eq->name, eq->initial}), 1);
  }
  if (derived->len > 0) {
    g_autoptr(meter) gauge = meter_new(GENEROUS_RULE);
    if (assignments_apply(steps, gauge, derived, stepper_time(steps), false, u) != ROTHE_OK)
      return fail_at("initial", "the initial value of a scalar is not finite");
  }
  discretization_settle_scalars(stepper_discretization(steps), stepper_time(steps), u->entries);
  return ROTHE_OK;
}
