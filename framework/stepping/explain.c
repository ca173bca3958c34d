#include "stepping/explain.h"

#include "expr/calculus.h"
#include "fem/soften.h"
#include <math.h>

double *integrals_by_cell(const stepper *steps, form *integral, double time) {
  double *values = g_new0(
      double,
      (size_t)stepper_local_space(steps)->view.mesh->cell_count *stepper_model(steps)->fields);
  const kernel_input input = solution_input(
      stepper_local_space(steps), discretization_time(stepper_discretization(steps), time),
      stepper_solution(steps)->entries, NULL);
  form_cellwise(integral, &input, values);
  return subdomain_gather_cells(stepper_subdomain(steps), values);
}

static char *describe_point(const stepper *steps, const double point[3]) {
  GString *text = g_string_new(NULL);
  for (int axis = 0; axis < stepper_model(steps)->grid->view.dimension; axis++)
    g_string_append_printf(text, "%s%c = %.6g", axis ? ", " : "", "xyz"[axis], point[axis]);
  return g_string_free(text, FALSE);
}

char *describe_cell(const stepper *steps, int cell) {
  double centre[3];
  mesh_centre(stepper_space(steps)->view.mesh, cell, ~0U, centre);
  return describe_point(steps, centre);
}

/* The first cell where an expression, on the cells or on one part of the boundary, is not finite.
 */
static int faulty_cell(const stepper *steps, const expr *e, int part, double time) {
  const model *weak = stepper_model(steps);
  const expr *zero = expr_constant(0),
             *tested = expr_multiply(e, model_symbol(weak, VAR_TEST, 0, 0));
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  for (int k = 0; k < weak->parts; k++)
    faces[k] = k == part ? tested : zero;
  g_autoptr(form) integral =
      form_new(weak->names, weak->grid, (integrand){part < 0 ? tested : zero, faces},
               stepper_discretization(steps)->rule_degree);
  g_autofree double *values = integrals_by_cell(steps, integral, time);
  for (int cell = 0; cell < stepper_space(steps)->view.mesh->cell_count; cell++)
    if (!isfinite(values[cell * weak->fields]))
      return cell;
  return -1;
}

static char *fault_in(const stepper *steps, const char *key, int field, const expr *e, int part,
                      double time) {
  const model *weak = stepper_model(steps);
  if (e && part < 0)
    e = masked_by_field(weak->where, field, e);
  const int cell = e ? faulty_cell(steps, soften(weak, e), part, time) : -1;
  if (cell < 0)
    return NULL;
  g_autofree char *place = describe_cell(steps, cell);
  return g_strdup_printf("the %s of %s is not finite near %s", key,
                         stepper_model(steps)->equations[field].name, place);
}

static char *fault_in_equation(const stepper *steps, int field, double time) {
  const model *weak = stepper_model(steps);
  const equation *eq = &weak->equations[field];
  const struct {
    const char *key;
    int count;
    const expr *const *terms;
  } groups[] = {{"capacity", 1, &eq->capacity},
                {"diffusion", 3, eq->diffusion[0]},
                {"diffusion", 3, eq->diffusion[1]},
                {"diffusion", 3, eq->diffusion[2]},
                {"flux", 3, eq->flux},
                {"velocity", 3, eq->velocity},
                {"source", 1, &eq->source}};
  char *fault = NULL;
  for (size_t g = 0; g < G_N_ELEMENTS(groups); g++)
    for (int i = 0; i < groups[g].count && !fault; i++)
      fault = fault_in(steps, groups[g].key, field, groups[g].terms[i], -1, time);
  for (int part = 0; part < weak->parts && !fault; part++) {
    const expr *value = given_value(weak->dirichlet[field * weak->parts + part]);
    const expr *inflow =
        expr_partial(weak->load.faces[part], model_symbol(weak, VAR_TEST, field, 0));
    fault = fault_in(steps, value ? "boundary value" : "inflow", field, value ? value : inflow,
                     part, time);
  }
  return fault;
}

/* The largest value at a vertex. */
static char *describe_extreme(const stepper *steps) {
  const rothe_space *view = &stepper_space(steps)->view;
  g_autofree double *u =
      subdomain_whole_copy(stepper_subdomain(steps), stepper_solution(steps)->entries);
  double largest = 0;
  int vertex = 0, field = 0;
  for (int at = 0; at < view->mesh->vertex_count * view->fields; at++) {
    const double value = u[view->vertex_dof[at / view->fields] * view->fields + at % view->fields];
    if (fabs(value) > fabs(largest)) {
      largest = value;
      vertex = at / view->fields;
      field = at % view->fields;
    }
  }
  g_autofree char *place = describe_point(steps, mesh_point(view->mesh, vertex));
  return g_strdup_printf("%s reaches %.3g at %s", stepper_model(steps)->equations[field].name,
                         largest, place);
}

rothe_status explain_failure(const stepper *steps, double time, const char *what,
                             const char *cause) {
  g_autofree char *fault = NULL;
  for (int f = 0; f < stepper_model(steps)->fields && !fault; f++)
    fault = fault_in_equation(steps, f, time);
  if (!fault)
    fault = describe_extreme(steps);
  return rothe_fail(ROTHE_FAILED, "at t = %.9g the run %s: %s; %s", stepper_time(steps), what,
                    cause, fault);
}
