/* Finds the place and the cause of trouble in the user's own terms. */
#include "expr/calculus.h"
#include "solve/run.h"
#include <math.h>

/* The integral of terms[f] over each cell, for the solution u. The caller frees it. */
static double *cellwise(const run *self, form *integral, double time, const rothe_vector *u) {
  double *values =
      g_new0(double, (size_t)run_local_space(self)->view.mesh->cell_count * self->weak->fields);
  const kernel_input input = solution_input(
      run_local_space(self), discretization_time(self->core.discrete, time), u->entries, NULL);
  form_cellwise(integral, &input, values);
  return subdomain_gather_cells(run_subdomain(self), values);
}

static char *describe_point(const run *self, const double point[3]) {
  GString *text = g_string_new(NULL);
  for (int axis = 0; axis < self->weak->grid->view.dimension; axis++)
    g_string_append_printf(text, "%s%c = %.6g", axis ? ", " : "", "xyz"[axis], point[axis]);
  return g_string_free(text, FALSE);
}

static char *describe_cell(const run *self, int cell) {
  double centre[3];
  mesh_centre(run_space(self)->view.mesh, cell, ~0U, centre);
  return describe_point(self, centre);
}

/* The first cell where an expression, on the cells or on one part of the boundary, is not finite.
 */
static int faulty_cell(const run *self, const expr *e, int part, double time) {
  const model *weak = self->weak;
  const expr *zero = expr_constant(0),
             *tested = expr_multiply(e, model_symbol(weak, VAR_TEST, 0, 0));
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  for (int k = 0; k < weak->parts; k++)
    faces[k] = k == part ? tested : zero;
  g_autoptr(form) integral =
      form_new(weak->names, weak->grid, (integrand){part < 0 ? tested : zero, faces},
               self->core.discrete->rule_degree);
  g_autofree double *values = cellwise(self, integral, time, self->solution);
  for (int cell = 0; cell < run_space(self)->view.mesh->cell_count; cell++)
    if (!isfinite(values[cell * weak->fields]))
      return cell;
  return -1;
}

static char *fault_in(const run *self, const char *key, int field, const expr *e, int part,
                      double time) {
  const int cell = e ? faulty_cell(self, e, part, time) : -1;
  if (cell < 0)
    return NULL;
  g_autofree char *place = describe_cell(self, cell);
  return g_strdup_printf("the %s of %s is not finite near %s", key,
                         self->weak->equations[field].name, place);
}

static char *fault_in_equation(const run *self, int field, double time) {
  const model *weak = self->weak;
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
      fault = fault_in(self, groups[g].key, field, groups[g].terms[i], -1, time);
  for (int part = 0; part < weak->parts && !fault; part++) {
    const expr *value = weak->dirichlet[field * weak->parts + part].value;
    const expr *inflow =
        expr_partial(weak->load.faces[part], model_symbol(weak, VAR_TEST, field, 0));
    fault = fault_in(self, value ? "boundary value" : "inflow", field, value ? value : inflow, part,
                     time);
  }
  return fault;
}

/* The largest value at a vertex. */
static char *describe_extreme(const run *self) {
  const rothe_space *view = &run_space(self)->view;
  g_autofree double *u = subdomain_whole_copy(run_subdomain(self), self->solution->entries);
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
  g_autofree char *place = describe_point(self, mesh_point(view->mesh, vertex));
  return g_strdup_printf("%s reaches %.3g at %s", self->weak->equations[field].name, largest,
                         place);
}

rothe_status run_explain(run *self, double time, const char *what) {
  g_autofree char *cause = g_strdup(rothe_last_error());
  g_autofree char *fault = NULL;
  for (int f = 0; f < self->weak->fields && !fault; f++)
    fault = fault_in_equation(self, f, time);
  if (!fault)
    fault = describe_extreme(self);
  return rothe_fail(ROTHE_FAILED, "at t = %.9g the run %s: %s; %s", self->time, what, cause, fault);
}

/* The least of the diagonal and of the smaller eigenvalues of the symmetric 2 by 2 blocks. Null if
   its sign is free. */
static const expr *least_diffusion(const equation *eq, int dimension) {
  const expr *least = eq->diffusion[0][0];
  if (!diffuses_forward(eq))
    return NULL;
  for (int a = 0; a < dimension; a++) {
    for (int b = 0; b < a; b++) {
      const expr *p = eq->diffusion[a][a], *q = eq->diffusion[b][b],
                 *r = expr_add(eq->diffusion[a][b], eq->diffusion[b][a]);
      const expr *gap = expr_unary(
          OP_SQRT, expr_add(expr_unary(OP_SQUARE, expr_subtract(p, q)), expr_unary(OP_SQUARE, r)));
      const expr *smaller =
          expr_is(gap, 0)
              ? p
              : expr_scale(0.5, expr_subtract(expr_scale(1 + 1e-12, expr_add(p, q)), gap));
      least = least == smaller ? least : expr_binary(OP_MIN, least, smaller);
    }
  }
  return expr_multiply(least, eq->capacity);
}

/* Each cell's integral of the negative part, and of the size. */
static void compile_signs(run *self) {
  const model *weak = self->weak;
  g_autofree const expr **terms = g_new(const expr *, 2 * weak->fields);
  bool doubtful = false;
  for (int f = 0; f < weak->fields; f++) {
    const expr *least = least_diffusion(&weak->equations[f], weak->grid->view.dimension),
               *zero = expr_constant(0);
    terms[f] = least ? expr_binary(OP_MAX, expr_scale(-1, least), zero) : zero;
    terms[weak->fields + f] = least ? expr_unary(OP_ABS, least) : zero;
    doubtful |= !expr_is(terms[f], 0);
    self->signs_vary |= (terms[f]->uses & (USES_TIME | USES_FIELD)) != 0;
  }
  for (int k = 0; k < 2 && doubtful; k++)
    self->signs[k] = form_new(weak->names, weak->grid, model_tested(weak, terms + k * weak->fields),
                              self->core.discrete->rule_degree);
}

/* A diffusion that depends on a field may dip below zero with the field's own error, as that of a
   porous medium does; there only a sizeable negative part counts. */
static rothe_status check_signs(run *self) {
  const int fields = self->weak->fields, count = run_space(self)->view.mesh->cell_count * fields;
  g_autofree double *negative = cellwise(self, self->signs[0], self->time, self->solution);
  g_autofree double *size = cellwise(self, self->signs[1], self->time, self->solution);
  for (int f = 0; f < fields; f++) {
    const equation *eq = &self->weak->equations[f];
    double sums[2] = {0};
    int worst = f;
    for (int at = f; at < count; at += fields) {
      sums[0] += negative[at];
      sums[1] += size[at];
      worst = negative[at] > negative[worst] ? at : worst;
    }
    if (!(sums[0] >
          ((eq->diffusion[0][0]->uses | eq->capacity->uses) & USES_FIELD ? 0.05 : 1e-12) * sums[1]))
      continue;
    g_autofree char *place = describe_cell(self, worst / fields);
    return rothe_fail(
        ROTHE_FAILED,
        "at t = %.9g the diffusion of %s, or its capacity, is negative near %s, so the "
        "problem is ill-posed",
        self->time, eq->name, place);
  }
  return ROTHE_OK;
}

rothe_status run_check_diffusion(run *self) {
  if (!self->signs_compiled)
    compile_signs(self);
  /* Projected data overshoot until the initial layer has ended. */
  const bool settled = self->time >= self->layer_end;
  const bool due = self->signs[0] && ((self->signs_vary && settled) || !self->signs_compiled);
  self->signs_compiled = true;
  return due ? check_signs(self) : ROTHE_OK;
}
