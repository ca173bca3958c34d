#include "results/state.h"

#include "base/failure.h"
#include "fem/pullback.h"
#include "mesh/layers.h"
#include "ranks/team.h"
#include <math.h>
#include <string.h>

state *state_new(const model *weak, const space *functions, double time, double *coefficients,
                 const statistics *stats) {
  state *solution = g_new(state, 1);
  *solution = (state){model_ref(weak), space_at(functions, time), time, coefficients, *stats, NULL};
  return solution;
}

void state_free(state *solution) {
  if (!solution)
    return;
  state_free(solution->finer);
  model_unref(solution->weak);
  space_unref(solution->functions);
  g_free(solution->coefficients);
  g_free(solution);
}

static rothe_status bind(const state *solution, const expr *e, const expr **bound) {
  if (e->uses & USES_RATE)
    return rothe_fail(ROTHE_INVALID, "a state does not hold time derivatives of the fields");
  return problem_bind(solution->weak->stated, e, bound);
}

static kernel_input input_of(const state *solution) {
  return solution_input(solution->functions, solution->time, solution->coefficients, NULL);
}

static void read_first_lane(const kernel *self, const batch *cells, void *value) {
  *(double *)value = kernel_output(self, cells, 0).data[0];
}

rothe_status state_value(const state *solution, const expr *e, const double point[3],
                         double *value) {
  const space *functions = solution->functions;
  double reference[1][3];
  ROTHE_TRY(bind(solution, e, &e));
  int cell = 0;
  ROTHE_TRY(locate_point(functions->view.mesh, point, &cell, reference[0]));
  g_autoptr(GPtrArray) outputs = g_ptr_array_new();
  g_ptr_array_add(outputs, (void *)pull_back(functions->grid, e));
  const rothe_quadrature rule = {1, (const double(*)[3])reference, (const double[]){1}};
  g_autoptr(kernel) evaluate = kernel_new(functions->basis, &rule, solution->weak->names, outputs,
                                          0, e->uses & USES_CURVATURE);
  const kernel_input input = input_of(solution);
  kernel_visit(evaluate, &input, 1, &cell, read_first_lane, value);
  return ROTHE_OK;
}

/* Sums over the cells of `region`, or all if that is null. The rule is generous, since the user's
   expression need not be a polynomial. */
static double integrate(const state *solution, integrand terms, const char *region) {
  const model *weak = solution->weak;
  const mesh *grid = solution->functions->grid;
  const int degree = 2 * weak->options.degree + (grid->view.dimension == 3 ? 4 : 8);
  g_autoptr(form) integral =
      form_resolving(form_new(weak->names, weak->grid, terms, degree),
                     (resolution){.accuracy = weak->options.data_accuracy, .follows_fields = true});
  g_autofree double *cellwise = g_new0(double, (size_t)grid->view.cell_count * weak->fields);
  g_autofree bool *inside = g_new(bool, grid->cell_parts->len);
  const kernel_input input = input_of(solution);
  form_cellwise(integral, &input, cellwise);
  for (guint part = 0; part < grid->cell_parts->len; part++)
    inside[part] = !region || part_has_name(grid->cell_parts->pdata[part], region);
  double sum = 0;
  const rothe_share *share = solution->functions->view.share;
  for (int cell = 0; cell < (share ? share->own_cells : grid->view.cell_count); cell++)
    sum += inside[grid->cell_part[cell]] ? cellwise[cell * weak->fields] : 0;
  rothe_share_sum(share, 1, &sum);
  return sum;
}

static const expr *weighted(const model *weak, const expr *e) {
  return expr_multiply(expr_multiply(weak->weight, e), model_symbol(weak, VAR_TEST, 0, 0));
}

rothe_status state_integral(const state *solution, const expr *e, const char *where,
                            double *value) {
  const model *weak = solution->weak;
  ROTHE_TRY(bind(solution, e, &e));
  named_place place = {.region = true};
  if (where)
    ROTHE_TRY(problem_find_place(weak->stated, where, &place));
  where = place.name;
  if (place.region) {
    *value = integrate(solution, (integrand){weighted(weak, e), NULL}, where);
    return ROTHE_OK;
  }
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  for (int part = 0; part < weak->parts; part++)
    faces[part] =
        strcmp(where, "all") == 0 || part_has_name(weak->grid->face_parts->pdata[part], where)
            ? weighted(weak, e)
            : expr_constant(0);
  *value = integrate(solution, (integrand){expr_constant(0), faces}, NULL);
  return ROTHE_OK;
}

/* Of the ranks whose parts hold the point, each has the same value. It is NaN while a domain
   that moves is elsewhere. */
static rothe_status probe(const state *solution, const observable *wanted, double *value) {
  const rothe_space *view = &solution->functions->view;
  double reference[3], found[2] = {0};
  if (!view->share && !mesh_moves(solution->functions->grid))
    return state_value(solution, wanted->value, wanted->point, value);
  found[1] = rothe_mesh_locate(view->mesh, wanted->point, reference) >= 0;
  const rothe_status status =
      found[1] > 0 ? state_value(solution, wanted->value, wanted->point, found) : ROTHE_OK;
  ROTHE_TRY(view->share ? team_agree(status) : status);
  rothe_share_sum(view->share, 2, found);
  *value = found[1] > 0 ? found[0] / found[1] : NAN;
  return ROTHE_OK;
}

rothe_status state_observe(const state *solution, double *values) {
  const GArray *observables = solution->weak->stated->observables;
  for (guint k = 0; k < observables->len; k++) {
    const observable *wanted = &g_array_index(observables, observable, k);
    ROTHE_TRY(wanted->probe ? probe(solution, wanted, &values[k])
                            : state_integral(solution, wanted->value, wanted->where, &values[k]));
  }
  return ROTHE_OK;
}

/* The square of the distance in one cell of `finer`; NaN if the other mesh does not cover it. */
static double cell_distance(const state *finer, const state *coarser, int cell, double *values) {
  const rothe_space *own = &finer->functions->view, *other = &coarser->functions->view;
  const int power = (int)finer->weak->stated->coordinates;
  const rothe_quadrature *rule = rothe_gauss_rule(own->mesh->shape, own->mesh->dimension,
                                                  2 * MAX(own->degree, other->degree) + 2);
  double sum = 0, point[3], reference[3], inverse[3][3];
  for (int k = 0; k < rule->count; k++) {
    rothe_mesh_to_physical(own->mesh, cell, rule->points[k], point);
    const int holder = rothe_mesh_locate(other->mesh, point, reference);
    if (holder < 0)
      return NAN;
    rothe_space_evaluate(own, finer->coefficients, cell, rule->points[k], values);
    rothe_space_evaluate(other, coarser->coefficients, holder, reference, values + own->fields);
    const double weight = rule->weights[k] *
                          rothe_mesh_jacobian(own->mesh, cell, rule->points[k], inverse) *
                          volume_factor(power, point[0]);
    for (int f = 0; f < own->fields; f++)
      sum += weight * pow(values[f] - values[own->fields + f], 2);
  }
  return sum;
}

rothe_status state_distance(const state *solution, const state *other, double *distance) {
  const int fields = solution->weak->fields;
  if (other->weak->fields != fields ||
      memcmp(solution->weak->names, other->weak->names, fields * sizeof(GQuark)) != 0)
    return rothe_fail(ROTHE_INVALID, "the two states have different fields");
  const bool swap =
      solution->functions->view.mesh->cell_count < other->functions->view.mesh->cell_count;
  const state *finer = swap ? other : solution, *coarser = swap ? solution : other;
  g_autofree double *values = g_new(double, 2 * (size_t)fields);
  double sum = 0;
  for (int cell = 0; cell < finer->functions->view.mesh->cell_count; cell++)
    sum += cell_distance(finer, coarser, cell, values);
  *distance = sqrt(sum);
  return isnan(sum) ? rothe_fail(ROTHE_INVALID, "the two states have different domains") : ROTHE_OK;
}

double state_error(const state *solution) {
  const model *weak = solution->weak;
  const expr *sum = expr_constant(0);
  for (int f = 0; f < weak->fields; f++)
    if (weak->equations[f].exact)
      sum = expr_add(sum, expr_unary(OP_SQUARE, expr_subtract(model_symbol(weak, VAR_FIELD, f, 0),
                                                              weak->equations[f].exact)));
  return expr_is(sum, 0) ? NAN
                         : sqrt(integrate(solution, (integrand){weighted(weak, sum), NULL}, NULL));
}
