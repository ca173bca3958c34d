#include "global/global_error.h"

#include <math.h>

struct global_error {
  const estimate_operations *operations;
  void *estimate;
  stepper *leader;
};

rothe_status global_error_new(const estimate_operations *operations, stepper *leader,
                              global_error **result) {
  global_error *self = *result = g_new(global_error, 1);
  *self = (global_error){.operations = operations, .leader = leader};
  return operations->open(leader, &self->estimate);
}

void global_error_free(global_error *self) {
  if (self)
    self->operations->free(self->estimate);
  g_free(self);
}

rothe_status global_error_serialize(global_error *self, archive *store) {
  return self ? self->operations->serialize(self->estimate, store) : ROTHE_OK;
}

rothe_status global_error_begin(global_error *self, bool rough) {
  return self ? self->operations->begin(self->estimate, rough) : ROTHE_OK;
}

rothe_status global_error_step(global_error *self, const rothe_step *step) {
  return self ? self->operations->step(self->estimate, step) : ROTHE_OK;
}

rothe_status global_error_remesh(global_error *self, carried what) {
  return self && self->operations->remesh ? self->operations->remesh(self->estimate, what)
                                          : ROTHE_OK;
}

void global_error_measure(global_error *self, statistics *stats, double ratios[ERROR_PARTS]) {
  if (!self)
    return;
  double *const reported[ERROR_PARTS] = {[TOTAL_ERROR] = &stats->estimated_error,
                                         [TIME_ERROR] = &stats->estimated_time_error,
                                         [SPACE_ERROR] = &stats->estimated_space_error};
  tolerance *tolerances = stepper_tolerance(self->leader);
  g_autofree double *norms = g_new0(double, tolerances->fields);
  for (int part = 0; part < ERROR_PARTS; part++) {
    double size = 0, ratio = 0;
    self->operations->norms(self->estimate, part, norms);
    for (int f = 0; f < tolerances->fields; f++) {
      size = hypot(size, norms[f]);
      ratio = hypot(ratio, error_ratio(norms[f], tolerance_bound(tolerances, f, 0)));
    }
    *reported[part] = size;
    if (ratios)
      ratios[part] = ratio;
  }
}

double *global_error_field(global_error *self, const space *functions) {
  if (!self)
    return NULL;
  double *field = g_new(double, space_enriched_unknowns(functions));
  self->operations->field(self->estimate, functions, field);
  return field;
}

state *global_error_finer(global_error *self) {
  return self && self->operations->finer ? self->operations->finer(self->estimate) : NULL;
}
