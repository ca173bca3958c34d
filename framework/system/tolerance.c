#include "system/tolerance.h"

#include <math.h>
#include <string.h>

/* A field below this part of its provisional scale has not yet met the pulse that gave it. */
static const double quiet_share = 1e-3;

/* Of a field's scale: some fifty units in the last place. Estimates of smaller errors are noise,
   which no step and no mesh would bring down. */
static const double least_relative = 1e-14;

void tolerance_init(tolerance *self, int fields, double absolute, double relative, bool remembers) {
  *self = (tolerance){.fields = fields,
                      .absolute = absolute,
                      .relative = relative,
                      .remembers = remembers,
                      .scales = g_new0(double, fields),
                      .provisional = g_new0(double, fields),
                      .provisional_time = g_new0(double, fields)};
}

void tolerance_clear(tolerance *self) {
  g_free(self->scales);
  g_free(self->provisional);
  g_free(self->provisional_time);
}

void tolerance_serialize(tolerance *self, archive *store) {
  archive_doubles(store, "scales", self->scales, self->fields);
  archive_doubles(store, "trial scales", self->provisional, self->fields);
  archive_doubles(store, "trial ends", self->provisional_time, self->fields);
}

void tolerance_note_attempt(tolerance *self, double start, double end) {
  self->attempt[0] = start;
  self->attempt[1] = end;
}

/* An attempt that ended on a pulse took its height for the whole step. While the field stays quiet,
   that scale shrinks with the time that is left. */
void tolerance_accept(tolerance *self, const double *norms) {
  for (int f = 0; f < self->fields; f++) {
    const double pulse = self->provisional_time[f];
    self->scales[f] = self->remembers ? MAX(self->scales[f], norms[f]) : norms[f];
    if (self->scales[f] < quiet_share * self->provisional[f] && self->attempt[1] < pulse)
      self->provisional[f] *= (pulse - self->attempt[1]) / (pulse - self->attempt[0]);
  }
}

bool tolerance_lacks_scale(const tolerance *self) {
  for (int f = 0; f < self->fields; f++)
    if (self->scales[f] == 0 && self->absolute == 0)
      return true;
  return false;
}

void tolerance_note_pilot(tolerance *self, const double *norms) {
  for (int f = 0; f < self->fields; f++)
    if (self->scales[f] == 0 && norms[f] > self->provisional[f]) {
      self->provisional[f] = norms[f];
      self->provisional_time[f] = NAN;
    }
}

void tolerance_forget_provisional(tolerance *self) {
  memset(self->provisional, 0, self->fields * sizeof(double));
}

void tolerance_copy_scales(tolerance *self, const tolerance *other) {
  memcpy(self->scales, other->scales, self->fields * sizeof(double));
  memcpy(self->provisional, other->provisional, self->fields * sizeof(double));
}

/* A field that grows from zero looks the same at every small scale, so no step and no mesh would
   ever meet a tolerance relative to its own norm. A pilot provides a scale that stays, or else the
   first attempt that moves it. Later ones must not raise it: they may have blown up. */
double tolerance_bound(tolerance *self, int field, double norm) {
  if (self->scales[field] == 0 && self->provisional[field] == 0 && isfinite(norm)) {
    self->provisional[field] = norm;
    self->provisional_time[field] = self->attempt[1];
  }
  const double floor = self->absolute > 0 ? 0 : self->provisional[field];
  const double bound = self->absolute + self->relative * MAX(MAX(self->scales[field], floor), norm);
  const double least = least_relative * (self->scales[field] > 0 ? self->scales[field] : norm);
  if (!(bound < least))
    return bound;
  const bool attempting = self->attempt[1] > self->attempt[0]; /* which may have blown up */
  if (self->host && (self->scales[field] > 0 || !attempting))
    host_notice(g_steal_pointer(&self->host),
                "tolerance: it is below rounding, so 1e-14 of the solution's norm stands for it");
  return least;
}
