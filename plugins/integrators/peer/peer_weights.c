#include "peer_weights.h"

#include <math.h>

enum { MAX_POINTS = 2 * PEER_MAX_STAGES };

static double dot(int count, const double *a, const double *b) {
  double sum = 0;
  for (int j = 0; j < count; j++)
    sum += a[j] * b[j];
  return sum;
}

/* Makes q[k] orthonormal to those before it on `count` points; one more entry is carried along.
   The second pass matters when a small step ratio spreads the points unevenly. */
static void orthonormalize(int count, double q[][MAX_POINTS + 1], int k) {
  for (int pass = 0; pass < 2; pass++)
    for (int earlier = 0; earlier < k; earlier++) {
      const double part = dot(count, q[k], q[earlier]);
      for (int j = 0; j <= count; j++)
        q[k][j] -= part * q[earlier][j];
    }
  const double norm = sqrt(dot(count, q[k], q[k]));
  for (int j = 0; j <= count; j++)
    q[k][j] /= norm;
}

/* With orthonormal polynomials q_k, point j weighs sum_k q_k(x_j) q_k(x). */
void peer_fit(int count, const double *points, int degree, double x, double *weights) {
  double q[MAX_POINTS][MAX_POINTS + 1] = {{0}};
  for (int k = 0; k <= degree; k++) {
    for (int j = 0; j <= count; j++)
      q[k][j] = k == 0 ? 1 : q[k - 1][j] * (j < count ? points[j] : x);
    orthonormalize(count, q, k);
    for (int j = 0; j < count; j++)
      weights[j] = (k == 0 ? 0 : weights[j]) + q[k][j] * q[k][count];
  }
}

/* The Lagrange polynomial of point j at x, and its derivative. */
static double lagrange(int count, const double *points, int j, double x, double *slope) {
  double value = 1;
  *slope = 0;
  for (int k = 0; k < count; k++)
    if (k != j) {
      *slope = (*slope * (x - points[k]) + value) / (points[j] - points[k]);
      value *= (x - points[k]) / (points[j] - points[k]);
    }
  return value;
}

/* Row i of U(sigma). Order s - 1 means that a step is exact for the Lagrange polynomials L_j of the
   old nodes, so U_ij = L_j(c_i) - sum_k A_ik L_j'(c_k). */
static void propagate(const peer_table *table, const double *old_nodes, int i, double *row) {
  for (int j = 0; j < table->stages; j++)
    for (int k = 0; k <= i; k++) {
      double slope = 0;
      const double value = lagrange(table->stages, old_nodes, j, table->c[k], &slope);
      row[j] += (k == i ? value : 0) - table->A[i][k] * slope;
    }
}

/* The predictor fits all stages known so far. Interpolating the latest s would leave the method
   stable only with a far more exact Jacobian. */
peer_weights peer_weights_at(const peer_table *table, double step_ratio) {
  const int stages = table->stages;
  peer_weights weights = {0};
  double nodes[MAX_POINTS] = {0};
  for (int j = 0; j < stages; j++) {
    nodes[j] = (table->c[j] - 1) / step_ratio;
    nodes[stages + j] = table->c[j];
  }
  for (int i = 0; i < stages; i++) {
    propagate(table, nodes, i, weights.known[i]);
    for (int k = 0; k < i; k++) { /* (11c): adds A_ik / gamma (Y_k - w_k) */
      const double share = table->A[i][k] / table->A[k][k];
      weights.known[i][stages + k] += share;
      for (int j = 0; j < stages + k; j++)
        weights.known[i][j] -= share * weights.known[k][j];
    }
    peer_fit(stages + i, nodes, stages - 1, table->c[i], weights.predictor[i]);
  }
  return weights;
}
