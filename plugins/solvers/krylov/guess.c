/* The first guess is the combination of earlier solutions with the least residual (Fischer 1998).
   They outlast a change of the matrix, though not of the mesh. */
#include "krylov.h"
#include <string.h>

_Static_assert(MOST_VECTORS > (int)MOST_REMEMBERED, "the right-hand side follows the images");

static double *place(const krylov *self, const rothe_array *vectors, int k) {
  return (double *)vectors->data + k * self->ring.length;
}

static void update_images(krylov *self) {
  if (self->ring.pattern != self->matrix->pattern || self->ring.length != length_of(self->shape)) {
    self->ring.pattern = self->matrix->pattern;
    self->ring.length = length_of(self->shape);
    self->ring.count = self->ring.next = 0;
  }
  if (self->images_current)
    return;
  rothe_array_resize(self->images, self->ring.count * self->ring.length);
  krylov_multiply_several(self, self->ring.count, self->earlier->data, self->images->data);
  self->images_current = true;
}

/* Solves the normal equations, whose right-hand side is the last column, by Gauss-Jordan
   elimination. A vector that nearly depends on those before it gets the coefficient 0. */
static void solve_normal_equations(int count, double complex gram[][MOST_VECTORS]) {
  double squares[MOST_REMEMBERED];
  for (int k = 0; k < count; k++)
    squares[k] = creal(gram[k][k]);
  for (int k = 0; k < count; k++) {
    const double pivot = creal(gram[k][k]);
    for (int j = k; j <= count; j++)
      gram[k][j] = pivot > 1e-12 * squares[k] ? gram[k][j] / pivot : 0;
    for (int i = 0; i < count; i++)
      for (int j = count; i != k && j >= k; j--)
        gram[i][j] -= gram[i][k] * gram[k][j];
  }
}

void guess_solution(krylov *self, double *r) {
  const layout shape = self->shape;
  const double *scales = self->scales->data, *b = self->problem->b;
  double *x = self->problem->x;
  double complex gram[MOST_VECTORS][MOST_VECTORS];
  const double *vectors[MOST_VECTORS];
  int newest[MOST_REMEMBERED];
  update_images(self);
  const int count = self->ring.count;
  for (int i = 0; i < count; i++) {
    newest[i] = (self->ring.next + count - 1 - i) % count;
    vectors[i] = place(self, self->images, newest[i]);
  }
  vectors[count] = b;
  scaled_products(shape, scales, count + 1, vectors, gram);
  solve_normal_equations(count, gram);
  memcpy(r, b, length_of(shape) * sizeof *r);
  for (int i = 0; i < count; i++) {
    combine(shape, x, 1, x, gram[i][count], place(self, self->earlier, newest[i]));
    combine(shape, r, 1, r, -gram[i][count], place(self, self->images, newest[i]));
  }
}

void remember_solution(krylov *self, const double *image) {
  if (self->memory == 0 || self->problem->iterations == 0)
    return;
  const size_t length = self->ring.length;
  self->ring.count += self->ring.count < self->memory;
  rothe_array_resize(self->earlier, self->ring.count * length);
  rothe_array_resize(self->images, self->ring.count * length);
  memcpy(place(self, self->earlier, self->ring.next), self->problem->x, length * sizeof *image);
  memcpy(place(self, self->images, self->ring.next), image, length * sizeof *image);
  self->ring.next = (self->ring.next + 1) % self->memory;
}
