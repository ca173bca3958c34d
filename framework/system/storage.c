#include "system/storage.h"

#include "ranks/team.h"
#include <math.h>
#include <rothe/storage.h>

bool rothe_has_storage(const rothe_system *system) {
  return model_differences_storage(system->core->discrete->weak);
}

static rothe_status assemble_free_rows(discretization *discrete, form *terms, double time,
                                       const rothe_vector *u, const rothe_vector *rate,
                                       rothe_vector *out) {
  const kernel_input input =
      solution_input(discrete->functions, discretization_time(discrete, time), u->entries,
                     rate ? rate->entries : NULL);
  clear_entries(out->entries, out->count);
  form_vector(terms, &input, out->entries);
  ties_in_load(discrete->ties, out->entries);
  for (int k = 0; k < discrete->dirichlet->count; k++)
    out->entries[discrete->dirichlet->rows[k]] = 0;
  subdomain_update(discrete->own_part, out->entries);
  return expect_finite(out->entries, out->count, "the stored amount");
}

rothe_status rothe_stored(rothe_system *system, double time, const rothe_vector *u,
                          rothe_vector *out) {
  discretization *discrete = system->core->discrete;
  return assemble_free_rows(discrete, discrete->stored, time, u, NULL, out);
}

/* The wrappers are given a copy of the innermost system that leaves the stored amounts out. */
rothe_status rothe_residual_less_storage(rothe_system *system, double time, const rothe_vector *u,
                                         const rothe_vector *rate, rothe_vector *out) {
  enum { MOST_LAYERS = 4 };
  rothe_system layers[MOST_LAYERS] = {*system}, *layer = layers;
  for (; layer->inner; layer++) {
    layer[1] = *layer->inner;
    layer->inner = layer + 1;
  }
  layer->self = layer;
  layer->less_storage = true;
  return rothe_residual(layers, time, u, rate, out);
}

double rothe_virtual_work(const rothe_system *system, const rothe_vector *x,
                          const rothe_vector *y) {
  const discretization *discrete = system->core->discrete;
  double sum = 0;
  for (int row = 0; row < discrete->own_part->share.own_dofs * discrete->weak->fields; row++)
    sum += discrete->dirichlet->constrained[row] ? 0 : x->entries[row] * y->entries[row];
  team_sum(1, &sum);
  return sum;
}

/* The missing amount is a source, whose effect one implicit Euler step gives. Inside a peak of the
   capacity that effect waits until the peak has been left, so the amount itself must meet the
   tolerance too. */
static rothe_status weigh_defect(rothe_system *system, rothe_step *step, rothe_vector *change,
                                 rothe_vector *defect) {
  discretization *discrete = system->core->discrete;
  const double end = step->time + step->length;
  ROTHE_TRY(assemble_free_rows(discrete, discrete->storage_defect, end, step->end, change, defect));
  if (!rothe_is_linearized(system))
    ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  ROTHE_TRY(rothe_solve(system, 1 / step->length, defect, change));
  const double effect = rothe_error_norm(system, change, step->end) / step->length;
  ROTHE_TRY(rothe_stored(system, end, step->end, change));
  const double share = sqrt(error_ratio(rothe_virtual_work(system, defect, defect),
                                        rothe_virtual_work(system, change, change)));
  const double error = fmax(effect, share / rothe_relative_tolerance(system));
  step->error = fmax(step->error, error);
  step->next_length = error > 1 ? 0 : step->next_length;
  return ROTHE_OK;
}

rothe_status storage_check_step(rothe_system *system, rothe_step *step, double *missed) {
  discretization *discrete = system->core->discrete;
  rothe_vector *change = vector_new(step->end->count), *defect = vector_new(step->end->count);
  rothe_add(change, 1, step->end, -1, step->start);
  discretization_totals(discrete, discrete->missed_storage, step->time + step->length,
                        step->end->entries, change->entries, missed);
  const rothe_status status = step->fixed ? ROTHE_OK : weigh_defect(system, step, change, defect);
  vector_free(change);
  vector_free(defect);
  return status;
}
