/* One cycle of GMRES (Saad and Schultz 1986), preconditioned on the right, in the scaled product.
 */
#include "krylov.h"
#include <math.h>

typedef struct least_squares {
  double complex *columns; /* of the triangular factor; column k starts at k (k + 1) / 2 */
  double complex cosines[LONGEST_CYCLE], right[LONGEST_CYCLE + 1];
  double sines[LONGEST_CYCLE];
} least_squares;

static double complex *column_of(const least_squares *small, int k) {
  return small->columns + k * (k + 1) / 2;
}

/* Givens rotations make column k triangular. `below` is its entry under the diagonal. */
static bool rotate(least_squares *small, int k, double below) {
  double complex *column = column_of(small, k);
  for (int i = 0; i < k; i++) {
    const double complex upper = column[i];
    column[i] = conj(small->cosines[i]) * upper + small->sines[i] * column[i + 1];
    column[i + 1] = small->cosines[i] * column[i + 1] - small->sines[i] * upper;
  }
  const double radius = hypot(cabs(column[k]), below);
  if (!(radius > 0 && isfinite(radius)))
    return false;
  small->cosines[k] = column[k] / radius;
  small->sines[k] = below / radius;
  column[k] = radius;
  small->right[k + 1] = -small->sines[k] * small->right[k];
  small->right[k] *= conj(small->cosines[k]);
  return true;
}

/* Modified Gram-Schmidt on basis vector k + 1. Returns the length that was left. */
static double orthonormalize(const krylov *self, double *basis, int k, double complex *column) {
  const size_t length = length_of(self->shape);
  double *added = basis + (k + 1) * length;
  for (int i = 0; i <= k; i++) {
    column[i] = scaled_product(self->shape, self->scales->data, basis + i * length, added);
    combine(self->shape, added, 1, added, -column[i], basis + i * length);
  }
  const double left = residual_norm(self, added);
  if (left > 0)
    combine(self->shape, added, 1 / left, added, 0, added);
  return left;
}

static void update_solution(krylov *self, least_squares *small, int count) {
  const size_t length = length_of(self->shape);
  double *z = krylov_vectors(self, 1), *basis = z + length, *sum = krylov_residual(self);
  for (int k = count - 1; k >= 0; k--) {
    const double complex *column = column_of(small, k), weight = small->right[k] / column[k];
    for (int i = 0; i < k; i++)
      small->right[i] -= weight * column[i];
    combine(self->shape, sum, k < count - 1, sum, weight, basis + k * length);
  }
  krylov_precondition(self, sum, z);
  combine(self->shape, self->problem->x, 1, self->problem->x, 1, z);
}

/* The residual is not at hand, so the worst of the basis vectors tells what error it stands for. */
void minimal_residuals(krylov *self) {
  const size_t length = length_of(self->shape);
  const int longest = self->restart;
  least_squares small = {.columns = rothe_array_resize(self->small, longest * (longest + 1) / 2)};
  double *first = krylov_vectors(self, 2) + length, *r = krylov_residual(self);
  double norm = residual_norm(self, r), error_per_norm = 0;
  if (!(norm > self->rounding))
    return;
  small.right[0] = norm;
  combine(self->shape, first, 1 / norm, r, 0, r);
  int k = 0;
  for (; k < longest && norm > self->rounding / 2; k++) {
    if (k > 0 && norm <= self->wanted && 2 * norm * error_per_norm <= 1)
      break;
    double *z = krylov_vectors(self, k + 3), *basis = z + length;
    krylov_precondition(self, basis + k * length, z);
    error_per_norm = fmax(error_per_norm, error_estimate(self, z));
    if ((norm <= self->wanted && 2 * norm * error_per_norm <= 1) || !krylov_next(self))
      break;
    krylov_multiply(self, z, basis + (k + 1) * length);
    if (!rotate(&small, k, orthonormalize(self, basis, k, column_of(&small, k))))
      break;
    norm = cabs(small.right[k + 1]);
  }
  if (k > 0)
    update_solution(self, &small, k);
}
