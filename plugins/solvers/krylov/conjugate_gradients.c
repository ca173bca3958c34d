/* With the product that does not conjugate, the same recurrences serve a complex symmetric matrix
   (van der Vorst and Melissen 1990). */
#include "krylov.h"
#include <string.h>

void conjugate_gradients(krylov *self) {
  const layout shape = self->shape;
  const size_t length = length_of(shape);
  double *x = self->problem->x, *z = krylov_vectors(self, 2), *direction = z + length;
  double *r = krylov_residual(self);
  double complex previous = 0;
  for (;;) {
    krylov_precondition(self, r, z);
    if (krylov_may_stop(self, r, z)) {
      self->met_error = error_estimate(self, z) <= 1;
      return;
    }
    if (!krylov_next(self))
      return;
    const double complex rho = bilinear_product(shape, r, z);
    if (previous == 0)
      memcpy(direction, z, length * sizeof *z);
    else
      combine(shape, direction, 1, z, rho / previous, direction);
    krylov_multiply(self, direction, z);
    const double complex curvature = bilinear_product(shape, direction, z);
    if (curvature == 0 || rho == 0)
      return;
    combine(shape, x, 1, x, rho / curvature, direction);
    combine(shape, r, 1, r, -rho / curvature, z);
    previous = rho;
  }
}
