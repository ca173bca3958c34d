#include "stepping/initial.h"

#include "expr/calculus.h"
#include "ranks/team.h"
#include "stepping/assignments.h"
#include "stepping/conserve.h"
#include "stepping/consistent.h"
#include <math.h>
#include <string.h>

/* By dimension: what the rule for the data has beyond that of the equations. The data need not be
   polynomials, and a degree costs the more points the higher the dimension is. */
static const int extra_rule_degree[] = {[1] = 18, [2] = 6, [3] = 2};

rothe_status initial_interpolate(stepper *steps) {
  const model *weak = stepper_model(steps);
  rothe_vector *solution = stepper_solution(steps);
  g_autofree const expr **values = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++)
    values[f] = weak->equations[f].initial;
  g_autofree double *whole = g_new0(double, model_vector_size(weak, stepper_space(steps)));
  ROTHE_TRY(
      interpolate_fields(weak->stated, stepper_space(steps), values, stepper_time(steps), whole));
  g_free(solution->entries);
  solution->entries = subdomain_restrict(stepper_subdomain(steps), g_steal_pointer(&whole));
  return assign_initial_scalars(steps);
}

static const expr *initial_defect(const expr *node, const void *data) {
  const model *weak = data;
  if (node->op != OP_VARIABLE || node->variable.kind != VAR_TRIAL)
    return node;
  const int f = field_index(weak->names, node->variable.index);
  return expr_subtract(weak->equations[f].initial, model_symbol(weak, VAR_FIELD, f, 0));
}

/* M times the difference of the initial data and the first `functions` of each cell in u. */
static void defect_load(stepper *steps, const rothe_vector *u, int functions, rothe_vector *load) {
  const model *weak = stepper_model(steps);
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  for (int part = 0; part < weak->parts; part++)
    faces[part] = expr_rewrite(weak->mass.faces[part], initial_defect, weak);
  const integrand defect = {expr_rewrite(weak->mass.cells, initial_defect, weak), faces};
  const int degree =
      stepper_discretization(steps)->rule_degree + extra_rule_degree[weak->grid->view.dimension];
  g_autoptr(form) integral = form_resolving(form_new(weak->names, weak->grid, defect, degree),
                                            (resolution){.accuracy = weak->options.data_accuracy});
  kernel_input input =
      solution_input(stepper_local_space(steps), stepper_time(steps), u->entries, NULL);
  input.last = functions;
  rothe_combine(load, 0, NULL, NULL);
  form_vector(integral, &input, load->entries);
  subdomain_update(stepper_subdomain(steps), load->entries);
}

/* Gives each field of the interpolant the amount that the data have. The hats sum to 1, so their
   loads sum to what is missing; it goes to the free ones in proportion to their loads. */
static void match_amounts(stepper *steps) {
  const rothe_space *view = &stepper_local_space(steps)->view;
  const int own = stepper_subdomain(steps)->share.own_dofs;
  const bool *constrained = stepper_discretization(steps)->dirichlet->constrained;
  double *load = stepper_scratch(steps, 0)->entries, *u = stepper_solution(steps)->entries;
  g_autofree double *moments =
      discretization_moments(stepper_discretization(steps), stepper_time(steps));
  defect_load(steps, stepper_solution(steps), view->functions, stepper_scratch(steps, 0));
  for (int f = 0; f < view->fields; f++) {
    double missing = 0, total = 0;
    for (int dof = 0, at = f; dof < own; dof++, at += view->fields) {
      missing += view->dof_degree[dof] == 1 ? load[at] : 0;
      load[at] = view->dof_degree[dof] == 1 && !constrained[at] && moments[at] != 0
                     ? fabs(load[at]) / moments[at]
                     : 0;
      total += load[at] * moments[at];
    }
    team_sum(1, &missing);
    team_sum(1, &total);
    for (int at = f; total > 0 && isfinite(missing) && at < own * view->fields; at += view->fields)
      u[at] += missing * (load[at] / total);
  }
  subdomain_update(stepper_subdomain(steps), u);
}

/* The surplus corrects only itself. In the other rows it would keep a part of the data's amount. */
static void projection_load(stepper *steps, const rothe_vector *u, rothe_vector *load) {
  const space *functions = stepper_local_space(steps);
  const int plain = space_unknowns(functions);
  bool has_surplus = false;
  for (int row = plain; row < space_enriched_unknowns(functions); row++)
    has_surplus |= u->entries[row] != 0;
  defect_load(steps, u, functions->view.functions, load);
  if (!team_any(has_surplus))
    return;
  g_autofree double *own = g_memdup2(load->entries, plain * sizeof *own);
  defect_load(steps, u, functions->view.enriched_functions, load);
  memcpy(load->entries, own, plain * sizeof *own);
}

rothe_status initial_project(stepper *steps, rothe_vector *out) {
  const bool has_formula = stepper_at_start(steps) && !stepper_model(steps)->options.lumping;
  rothe_vector *load = has_formula ? stepper_scratch(steps, 0) : NULL;
  rothe_copy(out, stepper_solution(steps));
  if (load) {
    projection_load(steps, out, load);
    ties_in_load(stepper_discretization(steps)->ties, load->entries);
  }
  return project_consistent(steps, out, load);
}

rothe_status initial_settle(stepper *steps, bool rough) {
  const configuration *setup = stepper_setup(steps);
  if (rough) {
    ROTHE_TRY(initial_project(steps, stepper_candidate(steps)));
    rothe_swap(stepper_solution(steps), stepper_candidate(steps));
  }
  if (setup->adapts && stepper_at_start(steps))
    match_initial_amounts(steps);
  if (rough)
    return ROTHE_OK;
  if (setup->adapts && stepper_at_start(steps) && !(setup->host->traits & ROTHE_VARYING_MASS))
    match_amounts(steps);
  return make_consistent(steps, stepper_solution(steps));
}
