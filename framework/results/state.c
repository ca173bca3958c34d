#include "results/state.h"

#include <math.h>
#include <string.h>

state *state_new(const model *weak, const space *functions, double time, double *coefficients,
                 const statistics *stats) {
  state *solution = g_new(state, 1);
  *solution = (state){
      model_ref(weak), space_at(functions, time), time, time, coefficients, *stats, NULL, NULL};
  return solution;
}

void state_free(state *solution) {
  if (!solution)
    return;
  g_free(solution->bars);
  g_free(solution->reached);
  model_unref(solution->weak);
  space_unref(solution->functions);
  g_free(solution->coefficients);
  g_free(solution);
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
