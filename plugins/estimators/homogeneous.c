#include "homogeneous.h"

int monomial_count(int dimension, int degree) {
  return dimension == 1 ? 1 : dimension == 2 ? degree + 1 : (degree + 1) * (degree + 2) / 2;
}

static int position(int dimension, int y, int z) {
  return dimension < 3 ? y : (y + z) * (y + z + 1) / 2 + z;
}

void monomials_init(monomials *self, int dimension, int degree) {
  *self = (monomials){.dimension = dimension,
                      .degree = degree,
                      .count = monomial_count(dimension, degree),
                      .raised_count = monomial_count(dimension, degree + 1)};
  for (int y = 0; y <= (dimension > 1 ? degree + 1 : 0); y++)
    for (int z = 0; z <= (dimension > 2 ? degree + 1 - y : 0); z++) {
      const int at = position(dimension, y, z), powers[3] = {degree + 1 - y - z, y, z};
      for (int axis = 0; axis < dimension; axis++) {
        self->powers[at][axis] = powers[axis];
        self->times[at][axis] = position(dimension, y + (axis == 1), z + (axis == 2));
      }
    }
}

/* out = in times a linear form, where `in` has `count` coefficients and `out`, which may be the
   same array, `raised`. */
static void multiply(const monomials *self, const double *in, int count, const double *form,
                     int raised, double *out) {
  for (int m = count; m < raised; m++)
    out[m] = 0;
  for (int m = count - 1; m >= 0; m--) {
    const double coefficient = in[m];
    out[m] = coefficient * form[0];
    for (int axis = 1; axis < self->dimension; axis++)
      out[self->times[m][axis]] += coefficient * form[axis];
  }
}

void monomials_substitute(const monomials *self, const double *map,
                          double images[][MAX_MONOMIALS]) {
  images[0][0] = 1;
  for (int degree = 1, first = 0, count = 1; degree <= self->degree; degree++) {
    const int raised = monomial_count(self->dimension, degree);
    /* Those without x come from the last ones without x: all times y, and the last times z. */
    for (int m = first; self->dimension > 1 && m < count; m++)
      multiply(self, images[m], count, map + 3, raised, images[self->times[m][1]]);
    if (self->dimension > 2)
      multiply(self, images[count - 1], count, map + 6, raised, images[raised - 1]);
    for (int m = 0; m < count; m++)
      multiply(self, images[m], count, map, raised, images[m]);
    first = count;
    count = raised;
  }
}
