#include "expr/datum.h"

#include <math.h>

G_LOCK_DEFINE_STATIC(kept);
static GSList *sources;

const datum_source *datum_keep(datum_source *source) {
  for (int i = 0; i <= DATUM_MAX_ORDER; i++)
    for (int j = 0; j <= DATUM_MAX_ORDER; j++)
      for (int k = 0; k <= DATUM_MAX_ORDER; k++)
        source->derivatives[i][j][k] = (datum){source, {i, j, k}};
  G_LOCK(kept);
  sources = g_slist_prepend(sources, source);
  G_UNLOCK(kept);
  return source;
}

/* FNV-1a. */
guint64 datum_digest(guint64 digest, const void *data, size_t bytes) {
  for (size_t i = 0; i < bytes; i++)
    digest = (digest ^ ((const guint8 *)data)[i]) * 0x100000001B3U;
  return digest;
}

const expr *datum_at(const datum_source *source, const expr *const operands[3]) {
  return expr_build(OP_DATUM, 3, operands, &source->derivatives[0][0][0]);
}

const expr *datum_derivative(const expr *node, int axis) {
  datum next = *(const datum *)node->payload;
  const int *orders = next.orders;
  if (++next.orders[axis] > next.source->highest_order)
    return expr_constant(0);
  return expr_build(OP_DATUM, 3, node->operands,
                    &next.source->derivatives[orders[0]][orders[1]][orders[2]]);
}

/* The mean value theorem makes the bounds close in on the value as the box shrinks. */
interval datum_bounds(const datum *self, const interval region[3]) {
  double centre[3], radius = 0;
  for (int axis = 0; axis < 3; axis++) {
    centre[axis] = (region[axis].low + region[axis].high) / 2;
    radius = hypot(radius, region[axis].high - centre[axis]);
  }
  const double middle = isfinite(radius) ? datum_value(self, centre) : NAN;
  if (radius == 0)
    return (interval){middle, middle};
  if (self != &self->source->derivatives[0][0][0])
    return (interval){-INFINITY, INFINITY};
  const datum_survey known = self->source->survey(self->source, region);
  return (interval){fmax(fmin(known.range.low, middle), middle - known.slope * radius),
                    fmin(fmax(known.range.high, middle), middle + known.slope * radius)};
}
