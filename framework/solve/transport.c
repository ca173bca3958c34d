/* The global error from an estimator that transports it itself, on a uniform interval. */
#include "mesh/edit.h"
#include "solve/global.h"

typedef struct transported {
  system_core core; /* on the mesh of twice the width */
  rothe_system coarse;
  solver_counts counts;
  rothe_vector *coarse_work[3];
  rothe_vector *errors[ERROR_PARTS];
} transported;

static void transported_free(void *data) {
  transported *self = data;
  system_core_clear(&self->core);
  for (int k = 0; k < 3; k++) {
    vector_free(self->coarse_work[k]);
    vector_free(self->errors[k]);
  }
  g_free(self);
}

static rothe_status begin(void *data, run *leader, bool rough G_GNUC_UNUSED) {
  transported *self = data;
  for (int part = 0; part < ERROR_PARTS; part++)
    if (self->errors[part]->count == 0)
      vector_reset(self->errors[part], leader->solution->count);
  return ROTHE_OK;
}

static rothe_status advance(void *data, run *leader, const rothe_step *step) {
  transported *self = data;
  const rothe_transport request = {.size = sizeof request,
                                   .time = step->time,
                                   .length = step->length,
                                   .start = leader->next,
                                   .end = leader->solution,
                                   .coarse = &self->coarse,
                                   .coarse_work = self->coarse_work,
                                   .time_error = self->errors[TIME_ERROR],
                                   .space_error = self->errors[SPACE_ERROR]};
  if (step->order > 3)
    host_notice(leader->host,
                "this estimator overrates the error in time of integrators above order 3, "
                "such as this one; ros3p is the one it was made for");
  ROTHE_TRY(OPERATIONS(rothe_estimator, leader->estimator)
                ->transport(leader->estimator.self, leader->system, &request));
  rothe_add(self->errors[TOTAL_ERROR], 1, request.time_error, 1, request.space_error);
  return ROTHE_OK;
}

static void norms(void *data, run *leader, error_part part, double *out) {
  discretization_norms(leader->core.discrete, ((transported *)data)->errors[part]->entries,
                       ROTHE_WHOLE, out);
}

static void field(void *data, run *leader G_GNUC_UNUSED, const space *functions, double *out) {
  const rothe_vector *total = ((transported *)data)->errors[TOTAL_ERROR];
  for (int row = 0; row < space_enriched_unknowns(functions); row++)
    out[row] = row < total->count ? total->entries[row] : 0;
}

static rothe_status serialize(void *data, run *leader, archive *store) {
  transported *self = data;
  ROTHE_TRY(begin(self, leader, false));
  for (int part = 0; part < ERROR_PARTS; part++) {
    archive_enter(store, "error%d", part);
    archive_doubles(store, "entries", self->errors[part]->entries, self->errors[part]->count);
    archive_leave(store);
  }
  return ROTHE_OK;
}

rothe_status transport_new(run *leader, global_estimate *result) {
  static const global_operations operations = {begin,     advance,          NULL, norms, field,
                                               serialize, transported_free, NULL};
  transported *self = g_new0(transported, 1);
  *result = (global_estimate){&operations, self};
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(mesh_uniform(leader->weak->grid, leader->weak->grid->view.cell_count / 2,
                         (const mesh **)&grid));
  ROTHE_TRY(system_core_init(&self->core, leader->host, leader->weak, leader->enriched,
                             &leader->bounds, &self->counts));
  g_autoptr(space) functions =
      (space *)space_new(grid, leader->weak->fields, leader->chosen.degree, leader->enriched);
  discretization_set_space(self->core.discrete, functions);
  self->coarse = system_innermost(&self->core);
  for (int k = 0; k < 3; k++) {
    self->coarse_work[k] = vector_new(space_enriched_unknowns(functions));
    self->errors[k] = vector_new(0);
  }
  return ROTHE_OK;
}
