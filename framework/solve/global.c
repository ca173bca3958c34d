#include "solve/global.h"

#include <math.h>

void global_measure(run *self, double ratios[ERROR_PARTS]) {
  double *const reported[ERROR_PARTS] = {&self->stats.estimated_error,
                                         &self->stats.estimated_time_error,
                                         &self->stats.estimated_space_error};
  g_autofree double *norms = g_new0(double, self->weak->fields);
  for (int part = 0; self->global.self && part < ERROR_PARTS; part++) {
    double size = 0, ratio = 0;
    self->global.operations->norms(self->global.self, self, part, norms);
    for (int f = 0; f < self->weak->fields; f++) {
      size = hypot(size, norms[f]);
      ratio = hypot(
          ratio, error_ratio(norms[f], tolerance_bound(&self->bounds, f, 0) / self->bounds.factor));
    }
    *reported[part] = size;
    if (ratios)
      ratios[part] = ratio;
  }
}
