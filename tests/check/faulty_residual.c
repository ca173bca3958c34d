/* For linear elements: h^3 times the squared jumps of the normal derivative. */
#include "faulty.h"
#include <rothe/estimator.h>
#include <rothe/terms.h>

typedef struct jumps {
  const char *fault;
  rothe_array *weights, *inflows, *diffusions;
} jumps;

static rothe_status create(void *state, rothe_context *context) {
  jumps *self = state;
  self->weights = rothe_work_array(context, sizeof(double));
  self->inflows = rothe_work_array(context, sizeof(double));
  self->diffusions = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

static rothe_status estimate(void *state, rothe_system *system, const rothe_estimate *request) {
  const jumps *self = state;
  const rothe_space *space = rothe_system_space(system);
  const rothe_faces *faces = rothe_system_faces(system);
  const rothe_sampling centres = {sizeof centres, request->time + request->length, request->end,
                                  .on_faces = true};
  rothe_sample(system, &centres, ROTHE_WEIGHT, self->weights);
  rothe_sample(system, &centres, ROTHE_INFLOW, self->inflows);
  rothe_sample(system, &centres, ROTHE_DIFFUSION, self->diffusions);
  const double *weight = self->weights->data, *inflow = self->inflows->data,
               *diffusion = self->diffusions->data;
  for (int at = 0; at < (int)self->weights->count; at++) {
    const int face = at / space->fields, f = at % space->fields, cell = face / faces->sides;
    if (faces->across[face] < 0)
      continue;
    const double jump =
        (inflow[at] + inflow[faces->across[face] * space->fields + f]) / diffusion[at];
    const double h = rothe_mesh_diameter(space->mesh, cell);
    request->squares[cell * space->fields + f] +=
        pow(h, has(self, "square_for_cube") ? 2 : 3) * weight[at] * jump * jump / 240;
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_estimator, ROTHE_ESTIMATOR, "faulty_residual", jumps), .create = create,
               .refuses = ROTHE_HIGH_DEGREE | ROTHE_NO_DIFFUSION},
    .estimate = estimate};
