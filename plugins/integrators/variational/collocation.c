#include "collocation.h"

#include <complex.h>
#include <math.h>

static double binomial(int n, int k) {
  double value = 1;
  for (int i = 1; i <= k; i++)
    value = value * (n - k + i) / i;
  return value;
}

/* The simple roots of a polynomial, by Weierstrass's iteration, in ascending real parts. */
static void find_roots(int degree, const double *coefficients, double complex *roots) {
  for (int i = 0; i < degree; i++)
    roots[i] = cpow(0.4 + 0.9 * I, i);
  for (int sweep = 0; sweep < 60; sweep++)
    for (int i = 0; i < degree; i++) {
      double complex value = coefficients[degree], slope = value;
      for (int j = degree - 1; j >= 0; j--) {
        value = value * roots[i] + coefficients[j];
        slope *= j == i ? 1 : roots[i] - roots[j];
      }
      roots[i] -= value / slope;
    }
  for (int i = 1; i < degree; i++)
    for (int j = i; j > 0 && creal(roots[j]) < creal(roots[j - 1]); j--) {
      const double complex kept = roots[j];
      roots[j] = roots[j - 1];
      roots[j - 1] = kept;
    }
}

/* The zeros other than 0 of the derivative s - 1 of theta^(order - s) (1 - theta)^s, s = stages. */
static void find_nodes(collocation *self) {
  const int s = self->stages;
  double coefficients[MAX_TERMS + 1] = {0};
  double complex roots[MAX_TERMS];
  for (int j = 0; j <= s; j++)
    coefficients[j] = pow(-1, j) * binomial(s, j) * binomial(self->order - s + j, s - 1);
  find_roots(s, coefficients, roots);
  for (int i = 0; i < s; i++)
    self->nodes[i] = i == s - 1 ? 1 : creal(roots[i]);
}

/* Multiplies a polynomial by (theta - root) / divisor. */
static void add_root(double polynomial[MAX_TERMS + 1], double root, double divisor) {
  for (int power = MAX_TERMS; power >= 0; power--)
    polynomial[power] = ((power ? polynomial[power - 1] : 0) - root * polynomial[power]) / divisor;
}

static void find_basis(collocation *self) {
  for (int j = 0; j < self->terms; j++) {
    const bool stage = j < self->stages;
    const double node = stage ? self->nodes[j] : 0;
    self->basis[j][1] = stage ? 1 / node : 1;
    if (stage && self->continuous)
      add_root(self->basis[j], 0, node);
    for (int i = 0; i < self->stages; i++)
      if (i != j)
        add_root(self->basis[j], self->nodes[i], node - self->nodes[i]);
  }
}

static void find_mean_size(collocation *self) {
  double polynomial[MAX_TERMS + 1] = {!self->continuous, self->continuous}, integral = 0;
  for (int i = 0; i < self->stages; i++)
    add_root(polynomial, self->nodes[i], 1);
  for (int i = 0; i <= self->terms; i++)
    for (int j = 0; j <= self->terms; j++)
      integral += polynomial[i] * polynomial[j] / (i + j + 1);
  self->mean_size = sqrt(integral);
}

/* The last column, or the last row, of the projector on one eigenvector of the stages' matrix D:
   the product of (D - other) / (own - other) over the other eigenvalues. */
static void project(const collocation *self, const double complex *eigenvalues, int own, bool row,
                    double complex vector[MAX_TERMS]) {
  const int s = self->stages;
  double matrix[MAX_TERMS][MAX_TERMS];
  for (int i = 0; i < s; i++) {
    collocation_weights(self, self->nodes[i], 1, matrix[i]);
    vector[i] = i == s - 1;
  }
  for (int other = 0; other < s; other++) {
    if (other == own)
      continue;
    double complex product[MAX_TERMS] = {0};
    for (int i = 0; i < s; i++)
      for (int j = 0; j < s; j++)
        product[i] += (row ? matrix[j][i] : matrix[i][j]) * vector[j];
    for (int i = 0; i < s; i++)
      vector[i] =
          (product[i] - eigenvalues[other] * vector[i]) / (eigenvalues[own] - eigenvalues[other]);
  }
}

/* The eigenvalues are the poles of the stability function, a Pade approximant of exp. Eigenvectors
   end with 1, so that the shifted systems are solved for increments of u. */
static void diagonalize(collocation *self) {
  const int s = self->stages;
  double denominator[MAX_TERMS + 1] = {1};
  double complex poles[MAX_TERMS], right[MAX_TERMS], left[MAX_TERMS];
  for (int j = 0; j < s; j++)
    denominator[j + 1] = -denominator[j] * (s - j) / ((j + 1) * (self->order - j));
  find_roots(s, denominator, poles);
  for (int m = 0; m < s; m++) {
    const bool pair = m + 1 < s; /* a real pole lies furthest to the right */
    project(self, poles, m, false, right);
    project(self, poles, m, true, left);
    self->shifts[m][0] = creal(poles[m]);
    self->shifts[m][1] = pair ? cimag(poles[m]) : 0;
    for (int i = 0; i < s; i++) {
      self->forward[m][i] = creal(left[i]);
      self->backward[i][m] = (pair ? 2 : 1) * creal(right[i] / right[s - 1]);
      if (pair) {
        self->forward[m + 1][i] = cimag(left[i]);
        self->backward[i][m + 1] = -2 * cimag(right[i] / right[s - 1]);
      }
    }
    m += pair;
  }
}

void collocation_init(collocation *self, bool continuous, int degree) {
  *self = (collocation){.continuous = continuous,
                        .order = 2 * degree + !continuous,
                        .stages = degree + !continuous,
                        .terms = degree + 1};
  find_nodes(self);
  find_basis(self);
  find_mean_size(self);
  diagonalize(self);
}

void collocation_weights(const collocation *self, double theta, int power, double *weights) {
  for (int j = 0; j < self->terms; j++) {
    weights[j] = 0;
    for (int k = self->terms; k >= power; k--)
      weights[j] = weights[j] * theta + binomial(k, power) * self->basis[j][k];
  }
}

double collocation_node_polynomial(const collocation *self, double theta) {
  double value = self->continuous ? theta : 1;
  for (int i = 0; i < self->stages; i++)
    value *= theta - self->nodes[i];
  return value;
}
