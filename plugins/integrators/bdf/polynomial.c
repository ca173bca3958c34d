#include "polynomial.h"

void polynomial_append(polynomial *self, double time, const rothe_vector *value) {
  self->time[self->count] = time;
  self->value[self->count++] = value;
}

polynomial polynomial_head(const polynomial *self, int count) {
  polynomial head = *self;
  head.count = count;
  return head;
}

/* Lagrange's function of `node`, without the factor that vanishes at the node `omitted`. */
static double lagrange(const polynomial *self, int node, int omitted, double time) {
  double product = 1;
  for (int j = 0; j < self->count; j++)
    if (j != node && j != omitted)
      product *= (time - self->time[j]) / (self->time[node] - self->time[j]);
  return product;
}

void polynomial_weigh_value(const polynomial *self, double time, double factor, double *weights) {
  for (int i = 0; i < self->count; i++)
    weights[i] += factor * lagrange(self, i, i, time);
}

void polynomial_weigh_slope(const polynomial *self, double time, double *weights) {
  for (int i = 0; i < self->count; i++)
    for (int j = 0; j < self->count; j++)
      if (j != i)
        weights[i] += lagrange(self, i, j, time) / (self->time[i] - self->time[j]);
}

void polynomial_value(const polynomial *self, double time, rothe_vector *out) {
  double weights[MAX_NODES] = {0};
  polynomial_weigh_value(self, time, 1, weights);
  rothe_combine(out, self->count, weights, self->value);
}

void polynomial_slope(const polynomial *self, double time, rothe_vector *out) {
  double weights[MAX_NODES] = {0};
  polynomial_weigh_slope(self, time, weights);
  rothe_combine(out, self->count, weights, self->value);
}

/* degree! spacing^degree times the divided difference. */
void polynomial_difference(const polynomial *self, double spacing, rothe_vector *out) {
  double weights[MAX_NODES];
  for (int i = 0; i < self->count; i++) {
    weights[i] = 1;
    for (int j = 0, factor = 1; j < self->count; j++)
      if (j != i)
        weights[i] *= factor++ * spacing / (self->time[i] - self->time[j]);
  }
  rothe_combine(out, self->count, weights, self->value);
}
