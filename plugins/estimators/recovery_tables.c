#include "recovery_tables.h"

#include <math.h>

static double factorial(int n) { return tgamma(n + 1); }

/* The coefficient of a monomial of the highest degree is a divided difference, here on the lattice
   of spacing 1 / p. */
static void find_leading(recovery_tables *self, const rothe_space *space, int monomial) {
  const int *raised = self->terms.powers[monomial], p = space->degree;
  const int powers[3] = {raised[0] - 1, raised[1], raised[2]};
  const int points = (powers[0] + 1) * (powers[1] + 1) * (powers[2] + 1);
  for (int point = 0; point < points; point++) {
    double reference[3], values[ROTHE_MAX_FUNCTIONS], weight = pow(p, p);
    for (int axis = 0, rest = point; axis < 3; rest /= powers[axis++] + 1) {
      const int step = rest % (powers[axis] + 1), left = powers[axis] - step;
      reference[axis] = (double)step / p;
      weight *= (left % 2 ? -1 : 1) / (factorial(step) * factorial(left));
    }
    rothe_space_basis(space, reference, values, NULL);
    for (int i = 0; i < space->functions; i++)
      self->leading[i][monomial] += weight * values[i];
  }
}

static double monomial_at(const int powers[3], const double point[3]) {
  return pow(point[0], powers[0]) * pow(point[1], powers[1]) * pow(point[2], powers[2]);
}

static void find_errors(recovery_tables *self, const rothe_space *space) {
  const int count = self->terms.raised_count, dimension = self->terms.dimension;
  const rothe_quadrature *rule = rothe_gauss_rule(ROTHE_SIMPLEX, dimension, 2 * space->degree + 2);
  double interpolants[MAX_MONOMIALS][ROTHE_MAX_FUNCTIONS], values[ROTHE_MAX_FUNCTIONS];
  for (int m = 0; m < count; m++) {
    for (int node = 0; node < space->functions; node++)
      values[node] = monomial_at(self->terms.powers[m], space->nodes[node]);
    rothe_space_fit(space, values, interpolants[m]);
  }
  for (int point = 0; point < rule->count; point++) {
    double errors[MAX_MONOMIALS];
    rothe_space_basis(space, rule->points[point], values, NULL);
    for (int m = 0; m < count; m++) {
      errors[m] = monomial_at(self->terms.powers[m], rule->points[point]);
      for (int i = 0; i < space->functions; i++)
        errors[m] -= interpolants[m][i] * values[i];
      for (int n = 0; n <= m; n++)
        self->errors[n][m] = self->errors[m][n] +=
            factorial(dimension) * rule->weights[point] * errors[m] * errors[n];
    }
  }
}

void recovery_tables_init(recovery_tables *self, const rothe_space *space) {
  monomials_init(&self->terms, space->mesh->dimension, space->degree);
  for (int m = 0; m < self->terms.count; m++)
    find_leading(self, space, m);
  find_errors(self, space);
}

double interpolation_error(const recovery_tables *self, const double *polynomial) {
  double sum = 0;
  for (int m = 0; m < self->terms.raised_count; m++)
    for (int n = 0; n < self->terms.raised_count; n++)
      sum += polynomial[m] * self->errors[m][n] * polynomial[n];
  return fabs(sum); /* rounding may give it a sign */
}
