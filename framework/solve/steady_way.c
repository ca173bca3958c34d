#include "solve/steady_way.h"

#include <math.h>

/* The relative tolerance on the way. It is also no more than `share_of_distance` of what is left,
   so that a small step away from an unstable state is followed. */
static const double loose_tolerance = 1e-3, share_of_distance = 0.1;

continuation *continuation_new(stepper *steps) {
  if (!stepper_model(steps)->stated->steady)
    return NULL;
  continuation *self = g_new(continuation, 1);
  *self = (continuation){.steps = steps,
                         .factor = stepper_factor(steps),
                         .peaks = g_new0(double, stepper_tolerance(steps)->fields),
                         .way = {.distance = INFINITY, .time = -1, .nearest = INFINITY}};
  return self;
}

void continuation_free(continuation *self) {
  if (self)
    g_free(self->peaks);
  g_free(self);
}

void continuation_serialize(continuation *self, archive *store) {
  if (!self)
    return;
  ARCHIVE_VALUE(store, "way to the steady state", self->way);
  archive_doubles(store, "largest norms", self->peaks, stepper_tolerance(self->steps)->fields);
}

void continuation_tighten(continuation *self) { stepper_set_factor(self->steps, self->factor); }

double continuation_most_loosening(const continuation *self) {
  const double relative = rothe_relative_tolerance(stepper_system(self->steps));
  return MAX(loose_tolerance * stepper_factor(self->steps) / relative, 1);
}

void continuation_loosen(continuation *self) {
  if (!self)
    return;
  continuation_tighten(self);
  const double wanted = share_of_distance * self->way.distance;
  stepper_set_factor(self->steps, self->factor * CLAMP(wanted, share_of_distance,
                                                       continuation_most_loosening(self)));
}

void continuation_rescale(continuation *self, double floor) {
  tolerance *tolerances = stepper_tolerance(self->steps);
  for (int f = 0; f < tolerances->fields; f++)
    tolerances->scales[f] = 0;
  stepper_note_scales(self->steps);
  for (int f = 0; f < tolerances->fields; f++) {
    self->peaks[f] = MAX(self->peaks[f], tolerances->scales[f]);
    tolerances->scales[f] = MAX(tolerances->scales[f], floor * self->peaks[f]);
  }
}
