/* The global error from an estimator that transports it itself, on a uniform interval. */
#include "global/error_method.h"

#include "mesh/edit.h"

enum { COARSE_VECTORS = 3 }; /* see rothe_transport */

typedef struct transported {
  stepper *leader;
  system_core core; /* on the mesh of twice the width */
  system_stack coarse;
  solver_counts counts;
  rothe_vector *coarse_work[COARSE_VECTORS];
  rothe_vector *errors[ERROR_PARTS];
} transported;

static rothe_status open_transported(stepper *leader, void **result) {
  const configuration *setup = stepper_setup(leader);
  const model *weak = setup->weak;
  const bool enriched = OPERATIONS(rothe_estimator, setup->plugins[ROTHE_ESTIMATOR])->enriched;
  transported *self = *result = g_new0(transported, 1);
  self->leader = leader;
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(mesh_uniform(weak->grid, weak->grid->view.cell_count / 2, (const mesh **)&grid));
  ROTHE_TRY(system_core_init(&self->core, setup->host, weak, enriched, stepper_tolerance(leader),
                             &self->counts));
  g_autoptr(space) functions =
      (space *)space_new(grid, weak->fields, setup->chosen.degree, enriched);
  discretization_set_space(self->core.discrete, functions);
  system_stack_init(&self->coarse, &self->core, NULL, NULL);
  for (int k = 0; k < COARSE_VECTORS; k++)
    self->coarse_work[k] = vector_new(space_enriched_unknowns(functions));
  for (int part = 0; part < ERROR_PARTS; part++)
    self->errors[part] = vector_new(0);
  return ROTHE_OK;
}

static void free_transported(void *data) {
  transported *self = data;
  system_core_clear(&self->core);
  for (int k = 0; k < COARSE_VECTORS; k++)
    vector_free(self->coarse_work[k]);
  for (int part = 0; part < ERROR_PARTS; part++)
    vector_free(self->errors[part]);
  g_free(self);
}

static rothe_status begin(void *data, bool rough G_GNUC_UNUSED) {
  transported *self = data;
  for (int part = 0; part < ERROR_PARTS; part++)
    if (self->errors[part]->count == 0)
      vector_reset(self->errors[part], stepper_solution(self->leader)->count);
  return ROTHE_OK;
}

static rothe_status advance(void *data, const rothe_step *step) {
  transported *self = data;
  const rothe_instance estimator = stepper_setup(self->leader)->plugins[ROTHE_ESTIMATOR];
  const rothe_transport request = {.size = sizeof request,
                                   .time = step->time,
                                   .length = step->length,
                                   .start = stepper_candidate(self->leader),
                                   .end = stepper_solution(self->leader),
                                   .coarse = self->coarse.top,
                                   .coarse_work = self->coarse_work,
                                   .time_error = self->errors[TIME_ERROR],
                                   .space_error = self->errors[SPACE_ERROR],
                                   .order = step->order};
  ROTHE_TRY(OPERATIONS(rothe_estimator, estimator)
                ->transport(estimator.self, stepper_system(self->leader), &request));
  rothe_add(self->errors[TOTAL_ERROR], 1, request.time_error, 1, request.space_error);
  return ROTHE_OK;
}

static bool norms(void *data, double *const parts[ERROR_PARTS], const char **doubt G_GNUC_UNUSED) {
  const transported *self = data;
  for (int part = 0; part < ERROR_PARTS; part++)
    discretization_norms(stepper_discretization(self->leader), self->errors[part]->entries,
                         ROTHE_WHOLE, parts[part]);
  return true;
}

static bool field(void *data, const space *functions, double *out) {
  const rothe_vector *total = ((transported *)data)->errors[TOTAL_ERROR];
  for (int row = 0; row < space_enriched_unknowns(functions); row++)
    out[row] = row < total->count ? total->entries[row] : 0;
  return true;
}

static rothe_status serialize(void *data, archive *store) {
  static const char *const keys[ERROR_PARTS] = {[TOTAL_ERROR] = "error0/entries",
                                                [TIME_ERROR] = "error1/entries",
                                                [SPACE_ERROR] = "error2/entries"};
  transported *self = data;
  ROTHE_TRY(begin(self, false));
  for (int part = 0; part < ERROR_PARTS; part++)
    archive_doubles(store, keys[part], self->errors[part]->entries, self->errors[part]->count);
  return ROTHE_OK;
}

const estimate_operations transported_estimate = {.open = open_transported,
                                                  .free = free_transported,
                                                  .serialize = serialize,
                                                  .begin = begin,
                                                  .step = advance,
                                                  .norms = norms,
                                                  .field = field};
