#include "stepping/blur.h"

#include <math.h>

/* Of the tolerance. Less would make Newton's method miss the ramps that it gives. */
static const double blurred_share = 0.1;

double domain_volume(const model *weak) {
  const rothe_mesh *view = &weak->grid->view;
  double volume = 0, centre[3];
  for (int cell = 0; cell < view->cell_count; cell++) {
    mesh_centre(view, cell, ~0U, centre);
    volume += rothe_mesh_volume(view, cell) * volume_factor(weak->stated->coordinates, centre[0]);
  }
  return volume;
}

/* So that the equations seldom change. */
static double power_of_two(double value) { return value > 0 ? exp2(floor(log2(value))) : 0; }

void blur_update(const model *weak, const tolerance *given, double factor, double volume) {
  const int dimension = weak->grid->view.dimension;
  const double measure = dimension + (int)weak->stated->coordinates;
  for (int f = 0; f < given->fields && weak->names[f]; f++) {
    const double norm = MAX(given->scales[f], given->provisional[f]);
    const double bound = factor * (given->absolute + given->relative * norm);
    const double share = norm > 0 ? MIN(bound / norm, 1) : factor * given->relative;
    const double length = pow(volume, 1 / measure), root = f < weak->fields ? sqrt(volume) : 1;
    weak->options.scales[f] =
        (field_scale){.size = power_of_two(norm / root),
                      .blur = power_of_two(blurred_share * bound / root),
                      .threshold_share = power_of_two(sqrt(blurred_share * share)),
                      .length = length,
                      .jump_width = power_of_two(length * pow(share, 1.0 / dimension))};
  }
}
