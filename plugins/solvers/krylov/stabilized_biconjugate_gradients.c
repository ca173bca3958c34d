/* BiCGStab (van der Vorst 1992), preconditioned on the right, in the scaled product. */
#include "krylov.h"
#include <math.h>
#include <string.h>

/* The step of least residual along t, lengthened where t and r are nearly orthogonal, as they are
   for transport (Sleijpen and van der Vorst 1995). */
static double complex stabilizing_step(const krylov *self, const double *t, const double *r) {
  const double length = residual_norm(self, t), least = 0.7 * residual_norm(self, r);
  const double complex along = scaled_product(self->shape, self->scales->data, t, r) / length;
  return (cabs(along) >= least ? along : along == 0 ? least : least * along / cabs(along)) / length;
}

void stabilized_biconjugate_gradients(krylov *self) {
  const layout shape = self->shape;
  const size_t length = length_of(shape);
  const double *scales = self->scales->data;
  double *x = self->problem->x, *shadow = krylov_vectors(self, 5), *direction = shadow + length;
  double *image = direction + length, *z = image + length, *t = z + length,
         *r = krylov_residual(self);
  memcpy(shadow, r, length * sizeof *r);
  memcpy(direction, r, length * sizeof *r);
  double complex rho = scaled_product(shape, scales, shadow, r);
  while (rho != 0 && krylov_next(self)) {
    krylov_precondition(self, direction, z);
    krylov_multiply(self, z, image);
    const double complex alpha = rho / scaled_product(shape, scales, shadow, image);
    if (!isfinite(cabs(alpha)))
      return;
    combine(shape, x, 1, x, alpha, z);
    combine(shape, r, 1, r, -alpha, image);
    krylov_precondition(self, r, z);
    if (krylov_may_stop(self, r, z))
      return;
    krylov_multiply(self, z, t);
    const double complex omega = stabilizing_step(self, t, r);
    if (!isfinite(cabs(omega)))
      return;
    combine(shape, x, 1, x, omega, z);
    combine(shape, r, 1, r, -omega, t);
    const double complex previous = rho;
    rho = scaled_product(shape, scales, shadow, r);
    const double complex beta = rho / previous * (alpha / omega);
    combine(shape, direction, 1, direction, -omega, image);
    combine(shape, direction, 1, r, beta, direction);
  }
}
