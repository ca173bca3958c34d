#include "solve/watch.h"

struct watch {
  stepper *steps;
  meter *reader;
  guint count;
  extremes_tracker *trackers;
};

watch *watch_new(stepper *steps) {
  const guint count = stepper_model(steps)->stated->observables->len;
  watch *self = g_new(watch, 1);
  *self = (watch){steps, meter_new(PLAIN_RULE), count, g_new(extremes_tracker, count)};
  for (guint k = 0; k < count; k++)
    self->trackers[k] = extremes_start();
  return self;
}

void watch_free(watch *self) {
  if (!self)
    return;
  meter_free(self->reader);
  g_free(self->trackers);
  g_free(self);
}

/* After a checkpoint of the first release, the extremes are those from there on. */
void watch_serialize(watch *self, archive *store) {
  const GArray *observables = stepper_model(self->steps)->stated->observables;
  archive_enter(store, "extremes");
  for (guint k = 0; k < self->count; k++)
    ARCHIVE_OPTIONAL(store, g_array_index(observables, observable, k).name, self->trackers[k]);
  archive_leave(store);
}

/* Within an initial layer the solution overshoots, and the tolerance does not hold yet. */
rothe_status watch_step(watch *self) {
  const stepper_clock *now = stepper_now(self->steps);
  if (self->count == 0 || now->time < now->within.layer_end)
    return ROTHE_OK;
  g_autofree double *values = g_new(double, self->count);
  ROTHE_TRY(stepper_observe(self->steps, self->reader, values));
  for (guint k = 0; k < self->count; k++)
    extremes_add(&self->trackers[k], (sample){now->time, values[k]});
  return ROTHE_OK;
}

rothe_status watch_begin(watch *self) {
  for (guint k = 0; k < self->count; k++)
    extremes_break(&self->trackers[k]);
  return watch_step(self);
}

extremes *watch_extremes(const watch *self) {
  extremes *found = g_new(extremes, self->count);
  for (guint k = 0; k < self->count; k++)
    found[k] = extremes_so_far(&self->trackers[k]);
  return found;
}
