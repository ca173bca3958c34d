/* Around each sample that is higher than its neighbours, the polynomial through five samples is
   searched for its peak. Steps of order 4 are short enough for that to be as exact as they are. */
#include "results/extremes.h"

#include <glib.h>
#include <math.h>
#include <string.h>

enum { SEARCH_STEPS = 45 }; /* of the golden section, which leave 1e-9 of the interval */

/* A parabola rises by at most curvature * width^2 / 8 above the higher end of an interval. A smooth
   peak may be this many times sharper than the flattest place beside it. */
static const double sharpness_allowance = 4;

extremes_tracker extremes_start(void) {
  return (extremes_tracker){.found = {{NAN, NAN}, {NAN, NAN}}};
}

/* Neville's scheme. */
static double interpolant(const sample *samples, int count, double time) {
  double values[EXTREMES_WINDOW] = {0};
  for (int i = 0; i < count; i++) {
    values[i] = samples[i].value;
    for (int j = i - 1; j >= 0; j--)
      values[j] = values[j + 1] + (values[j + 1] - values[j]) * (time - samples[i].time) /
                                      (samples[i].time - samples[j].time);
  }
  return values[0];
}

/* The least downward curvature of any three samples in a row. It is zero beside a plateau, where a
   polynomial would overshoot. */
static double least_curvature(const sample *samples, int count) {
  double least = count < 3 ? 0 : INFINITY;
  for (const sample *s = samples; s + 2 < samples + count; s++) {
    const double before = (s[1].value - s[0].value) / (s[1].time - s[0].time);
    const double after = (s[2].value - s[1].value) / (s[2].time - s[1].time);
    least = MIN(least, fabs(2 * (before - after) / (s[2].time - s[0].time)));
  }
  return least;
}

static sample peak_between(const sample *samples, int count, double from, double to) {
  const double golden = (sqrt(5) - 1) / 2;
  for (int step = 0; step < SEARCH_STEPS; step++) {
    const double left = to - golden * (to - from), right = from + golden * (to - from);
    if (interpolant(samples, count, left) < interpolant(samples, count, right))
      from = left;
    else
      to = right;
  }
  return (sample){from, interpolant(samples, count, from)};
}

static sample peak_near(const sample *samples, int count, int centre) {
  const sample own = samples[centre];
  const sample before = samples[MAX(centre - 1, 0)], after = samples[MIN(centre + 1, count - 1)];
  if (before.value > own.value || after.value > own.value)
    return own;
  const double width = MAX(own.time - before.time, after.time - own.time);
  sample peak = peak_between(samples, count, before.time, after.time);
  peak.value = MIN(peak.value, own.value + sharpness_allowance * least_curvature(samples, count) *
                                               width * width / 8);
  return peak.value > own.value ? peak : own;
}

static void examine(extremes *found, const sample *samples, int count, int centre) {
  sample mirrored[EXTREMES_WINDOW];
  for (int i = 0; i < count; i++)
    mirrored[i] = (sample){samples[i].time, -samples[i].value};
  const sample high = peak_near(samples, count, centre), low = peak_near(mirrored, count, centre);
  if (!(high.value <= found->most.value))
    found->most = high;
  if (!(-low.value >= found->least.value))
    found->least = (sample){low.time, -low.value};
}

/* A full window serves its middle sample, and the first one also those before that. */
void extremes_add(extremes_tracker *self, sample next) {
  enum { MIDDLE = EXTREMES_WINDOW / 2 };
  if (isnan(next.value)) {
    extremes_break(self);
    return;
  }
  if (self->count >= EXTREMES_WINDOW)
    memmove(self->window, self->window + 1, (EXTREMES_WINDOW - 1) * sizeof(sample));
  self->window[MIN(self->count, EXTREMES_WINDOW - 1)] = next;
  if (++self->count < EXTREMES_WINDOW)
    return;
  for (int centre = self->count == EXTREMES_WINDOW ? 0 : MIDDLE; centre <= MIDDLE; centre++)
    examine(&self->found, self->window, EXTREMES_WINDOW, centre);
}

extremes extremes_so_far(const extremes_tracker *self) {
  const int count = (int)MIN(self->count, EXTREMES_WINDOW);
  extremes found = self->found;
  for (int centre = count < EXTREMES_WINDOW ? 0 : EXTREMES_WINDOW / 2 + 1; centre < count; centre++)
    examine(&found, self->window, count, centre);
  return found;
}

void extremes_break(extremes_tracker *self) {
  self->found = extremes_so_far(self);
  self->count = 0;
}
