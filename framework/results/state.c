#include "results/state.h"

#include "fem/quadrature.h"

#include <math.h>
#include <string.h>

statistics statistics_unknown(void) {
  return (statistics){.imbalance = NAN,
                      .estimated_error = NAN,
                      .estimated_time_error = NAN,
                      .estimated_space_error = NAN};
}

state *state_new(const model *weak, const space *functions, double time, double *coefficients,
                 const statistics *stats) {
  state *solution = g_new(state, 1);
  *solution = (state){.weak = model_ref(weak),
                      .functions = space_in_state(
                          functions, time, coefficients + space_enriched_unknowns(functions)),
                      .time = time,
                      .data_time = time,
                      .coefficients = coefficients,
                      .stats = *stats};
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
  g_clear_pointer(&solution->events, g_array_unref);
  g_free(solution);
}

/* The measure of a side over that of the reference one, or of the cell if the side is -1. */
static double measure_at(const rothe_mesh *view, int cell, int side, const double reference[3]) {
  double inverse[3][3], square = 0;
  const double volume = rothe_mesh_jacobian(view, cell, reference, inverse);
  const int axis = view->shape == ROTHE_TENSOR ? side / 2 : side - 1;
  for (int b = 0; side >= 0 && b < view->dimension; b++) {
    double component = 0;
    for (int a = 0; a < view->dimension; a++)
      component += a == axis || axis < 0 ? inverse[a][b] : 0;
    square += component * component;
  }
  return side < 0 ? volume : volume * sqrt(square);
}

static bool lives_at(const rothe_space *view, int cell, int side, int field) {
  const unsigned support =
      view->support ? view->support[cell * view->fields + field] : ROTHE_WHOLE_CELL;
  return support & (side < 0 ? ROTHE_WHOLE_CELL : 1U << side);
}

/* The square of the distance in one cell of `finer`, or on a side of it, of the fields that live
   there. NaN if the other mesh does not cover it. */
static double cell_distance(const state *finer, const state *coarser, int cell, int side,
                            double *values) {
  const rothe_space *own = &finer->functions->view, *other = &coarser->functions->view;
  const int power = (int)finer->weak->stated->coordinates;
  bool any = false;
  for (int f = 0; f < own->fields; f++)
    any |= lives_at(own, cell, side, f);
  if (!any)
    return 0;
  const rothe_quadrature *rule = side_rule(own->mesh->shape, own->mesh->dimension,
                                           2 * MAX(own->degree, other->degree) + 2, side);
  double sum = 0, point[3], reference[3];
  for (int k = 0; k < rule->count; k++) {
    rothe_mesh_to_physical(own->mesh, cell, rule->points[k], point);
    const int holder = rothe_mesh_locate(other->mesh, point, reference);
    if (holder < 0)
      return NAN;
    rothe_space_evaluate(own, finer->coefficients, cell, rule->points[k], values);
    rothe_space_evaluate(other, coarser->coefficients, holder, reference, values + own->fields);
    const double weight = rule->weights[k] * measure_at(own->mesh, cell, side, rule->points[k]) *
                          volume_factor(power, point[0]);
    for (int f = 0; f < own->fields; f++)
      sum +=
          lives_at(own, cell, side, f) ? weight * pow(values[f] - values[own->fields + f], 2) : 0;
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
  const rothe_mesh *view = finer->functions->view.mesh;
  for (int cell = 0; cell < view->cell_count; cell++)
    for (int side = -1; side < shape_sides(view->shape, view->dimension); side++)
      sum += cell_distance(finer, coarser, cell, side, values);
  *distance = sqrt(sum);
  return isnan(sum) ? rothe_fail(ROTHE_INVALID, "the two states have different domains") : ROTHE_OK;
}
