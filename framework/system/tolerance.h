/* Turns the user's tolerance into a bound on the L2 error of each field:
   absolute + relative * scale, where the scale is a norm that the field has had. */
#ifndef SYSTEM_TOLERANCE_H
#define SYSTEM_TOLERANCE_H

#include "host/host.h"

typedef struct tolerance {
  int fields;
  double absolute, relative;
  bool remembers; /* the scale is the largest norm so far, not the present one */
  double *scales;
  plugin_host *host; /* optional: is told, once, of a tolerance below rounding */

  /* A field that has been zero so far has no scale. It gets a provisional one: its norm after a
     pilot, or after the first attempt that moves it. */
  double *provisional;
  double *provisional_time; /* where that attempt ended; NaN if the norm is a pilot's */
  double attempt[2];        /* the start and the end of the present attempt */
} tolerance;

void tolerance_init(tolerance *self, int fields, double absolute, double relative, bool remembers);
void tolerance_clear(tolerance *self);
void tolerance_serialize(tolerance *self, archive *store);

void tolerance_note_attempt(tolerance *self, double start, double end);

/* Takes note of the norms of an accepted solution. */
void tolerance_accept(tolerance *self, const double *norms);

/* Whether some field has been zero so far, so that nothing bounds its error. */
bool tolerance_lacks_scale(const tolerance *self);
/* Gives those fields the norms that they have after a pilot. */
void tolerance_note_pilot(tolerance *self, const double *norms);
void tolerance_forget_provisional(tolerance *self);

/* Takes over the scales of another run of the same problem. */
void tolerance_copy_scales(tolerance *self, const tolerance *other);

/* The bound for a field whose newest approximation has this norm. */
double tolerance_bound(tolerance *self, int field, double norm);

/* error / bound, where no error is always acceptable. */
static inline double error_ratio(double error, double bound) {
  return error == 0 ? 0 : error / bound;
}

#endif
