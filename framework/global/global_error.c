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
  double *const reported[ERROR_PARTS] = {[TOTAL_ERROR] = &stats->estimated_error,
                                         [TIME_ERROR] = &stats->estimated_time_error,
                                         [SPACE_ERROR] = &stats->estimated_space_error};
  tolerance *tolerances = self ? stepper_tolerance(self->leader) : NULL;
  const size_t fields = self ? tolerances->fields : 0;
  g_autofree double *norms = g_new0(double, ERROR_PARTS *fields);
  double *parts[ERROR_PARTS];
  for (int part = 0; self && part < ERROR_PARTS; part++)
    parts[part] = norms + part * fields;
  const bool known = self && self->operations->norms(self->estimate, parts, &stats->doubt);
  for (int part = 0; part < ERROR_PARTS; part++) {
    double size = known ? 0 : NAN, ratio = size;
    for (size_t f = 0; known && f < fields; f++) {
      size = hypot(size, (int)f < stepper_model(self->leader)->fields ? parts[part][f] : 0);
      ratio = hypot(ratio, error_ratio(parts[part][f], tolerance_bound(tolerances, (int)f, 0)));
    }
    *reported[part] = size;
    if (ratios)
      ratios[part] = ratio;
  }
}

double *global_error_field(global_error *self, const space *functions) {
  g_autofree double *field = self ? g_new(double, space_enriched_unknowns(functions)) : NULL;
  return self && self->operations->field(self->estimate, functions, field) ? g_steal_pointer(&field)
                                                                           : NULL;
}

rothe_status global_error_bars(global_error *self, error_bar **bars) {
  if (!self->operations->bars)
    return ROTHE_OK;
  *bars = g_new0(error_bar, stepper_model(self->leader)->stated->observables->len + 1);
  return self->operations->bars(self->estimate, *bars);
}

void global_error_of_events(global_error *self, state *last) {
  if (self && self->operations->event_bars && last->events)
    self->operations->event_bars(self->estimate, last->events, &last->stats.doubt);
}
