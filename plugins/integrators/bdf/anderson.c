#include "anderson.h"

/* Added to each diagonal product, as a share of it, so that parallel updates do no harm. */
static const double regularization = 1e-10;

static void remember(anderson *self, const rothe_system *system, const rothe_vector *update,
                     const rothe_vector *iterate) {
  const int k = self->count++;
  if (!self->updates[k]) {
    self->updates[k] = rothe_work_vector(self->context);
    self->iterates[k] = rothe_work_vector(self->context);
  }
  rothe_copy(self->updates[k], update);
  rothe_copy(self->iterates[k], iterate);
  for (int j = 0; j <= k; j++)
    self->products[j][k] = self->products[k][j] = rothe_dot(system, self->updates[j], update);
}

void anderson_begin(anderson *self, const rothe_system *system, const rothe_vector *first) {
  self->count = 0;
  remember(self, system, first, first);
}

/* The weights are G^-1 1, scaled to the sum 1, for the matrix G of the products. That is positive
   definite, so it needs no pivots; false if it is not. */
static bool find_weights(const anderson *self, double *weights) {
  const int n = self->count;
  double rows[ANDERSON_DEPTH][ANDERSON_DEPTH], sum = 0;
  for (int i = 0; i < n; i++) {
    weights[i] = 1;
    for (int j = 0; j < n; j++)
      rows[i][j] = self->products[i][j] * (i == j ? 1 + regularization : 1);
  }
  for (int k = 0; k < n; k++) {
    if (!(rows[k][k] > 0))
      return false;
    for (int i = 0; i < n; i++) {
      const double factor = i == k ? 0 : rows[i][k] / rows[k][k];
      for (int j = k; j < n; j++)
        rows[i][j] -= factor * rows[k][j];
      weights[i] -= factor * weights[k];
    }
  }
  for (int i = 0; i < n; i++)
    sum += weights[i] /= rows[i][i];
  for (int i = 0; i < n; i++)
    weights[i] /= sum;
  return sum > 0;
}

void anderson_advance(anderson *self, const rothe_system *system, const rothe_vector *update,
                      rothe_vector *iterate) {
  double weights[ANDERSON_DEPTH];
  rothe_add(iterate, 1, iterate, 1, update);
  remember(self, system, update, iterate);
  if (find_weights(self, weights))
    rothe_combine(iterate, self->count, weights, (const rothe_vector *const *)self->iterates);
}
