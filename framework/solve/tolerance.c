#include "solve/tolerance.h"

#include <math.h>

void tolerance_init(tolerance *self, const method *chosen, int fields) {
  *self = (tolerance){.fields = fields,
                      .absolute = chosen->absolute,
                      .relative = chosen->tolerance > 0 ? chosen->tolerance : chosen->relative,
                      .remembers = chosen->tolerance > 0,
                      .factor = 1,
                      .scales = g_new0(double, fields),
                      .trial = g_new0(double, fields),
                      .reach = g_new0(double, fields)};
}

void tolerance_clear(tolerance *self) {
  g_free(self->scales);
  g_free(self->trial);
  g_free(self->reach);
}

/* An attempt that ended on a pulse took its height for the whole step. While the field stays quiet,
   that scale shrinks with the time that is left. */
void tolerance_accept(tolerance *self, const double *norms) {
  for (int f = 0; f < self->fields; f++) {
    self->scales[f] = self->remembers ? MAX(self->scales[f], norms[f]) : norms[f];
    if (self->scales[f] < 1e-3 * self->trial[f] && self->attempt[1] < self->reach[f])
      self->trial[f] *= (self->reach[f] - self->attempt[1]) / (self->reach[f] - self->attempt[0]);
  }
}

/* A field that grows from zero looks the same at every small scale, so no step and no mesh would
   ever meet a tolerance relative to its own norm. A pilot provides a scale that stays, or else the
   first attempt that moves it. Later ones must not raise it: they may have blown up. */
double tolerance_bound(tolerance *self, int field, double norm) {
  if (self->scales[field] == 0 && self->trial[field] == 0 && isfinite(norm)) {
    self->trial[field] = norm;
    self->reach[field] = self->attempt[1];
  }
  const double floor = self->absolute > 0 ? 0 : self->trial[field];
  return self->factor *
         (self->absolute + self->relative * MAX(MAX(self->scales[field], floor), norm));
}
