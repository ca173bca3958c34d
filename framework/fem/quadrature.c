#include "fem/quadrature.h"

#include "mesh/mesh.h"
#include <math.h>
#include <string.h>

recurrence jacobi_recurrence(int n, double alpha, double beta) {
  if (n == 1)
    return (recurrence){(alpha + beta + 2) / 2, (alpha - beta) / 2, 0};
  const double s = 2 * n + alpha + beta, divisor = 2 * n * (n + alpha + beta) * (s - 2);
  return (recurrence){(s - 1) * s * (s - 2) / divisor,
                      (s - 1) * (alpha * alpha - beta * beta) / divisor,
                      2 * (n + alpha - 1) * (n + beta - 1) * s / divisor};
}

static double jacobi(int n, double alpha, double beta, double x) {
  double older = 0, value = 1;
  for (int k = 1; k <= n; k++) {
    const recurrence r = jacobi_recurrence(k, alpha, beta);
    const double next = (r.slope * x + r.offset) * value - r.previous * older;
    older = value;
    value = next;
  }
  return value;
}

static double jacobi_slope(int n, double alpha, double beta, double x) {
  return (n + alpha + beta + 1) / 2 * jacobi(n - 1, alpha + 1, beta + 1, x);
}

/* Newton's method with the roots already found divided out. They ascend in (-1, 1). */
static void jacobi_roots(int n, double alpha, double beta, double *roots) {
  for (int k = 0; k < n; k++) {
    double x = -cos((2 * k + 1) * G_PI / (2 * n)), change = 1;
    x = k > 0 ? (x + roots[k - 1]) / 2 : x;
    for (int iteration = 0; iteration < 100 && fabs(change) > 1e-15; iteration++) {
      double poles = 0;
      for (int j = 0; j < k; j++)
        poles += 1 / (x - roots[j]);
      const double value = jacobi(n, alpha, beta, x);
      change = value / (jacobi_slope(n, alpha, beta, x) - poles * value);
      x -= change;
    }
    roots[k] = x;
  }
}

void lobatto_points(int n, double *points) {
  jacobi_roots(n - 1, 1, 1, points + 1);
  for (int k = 1; k < n; k++)
    points[k] = (1 + points[k]) / 2;
  points[0] = n == 0 ? 0.5 : 0;
  if (n > 0)
    points[n] = 1;
}

/* The rule on [0, 1] for the weight (1 - x)^alpha. */
static void gauss_jacobi(int n, double alpha, double *points, double *weights) {
  jacobi_roots(n, alpha, 0, points);
  for (int k = 0; k < n; k++) {
    const double slope = jacobi_slope(n, alpha, 0, points[k]);
    weights[k] = 1 / ((1 - points[k] * points[k]) * slope * slope);
    points[k] = (1 + points[k]) / 2;
  }
}

/* A product rule; on a simplex, in collapsed coordinates (Stroud 1971). */
static rothe_quadrature product_rule(rothe_shape shape, int dimension, int n) {
  const int count = (int)lround(pow(n, dimension));
  double(*points)[3] = g_malloc0_n(count, sizeof *points);
  double *weights = g_new(double, count);
  double line[3][MAX_GAUSS_POINTS], line_weights[3][MAX_GAUSS_POINTS];
  for (int axis = 0; axis < dimension; axis++)
    gauss_jacobi(n, shape == ROTHE_SIMPLEX ? dimension - 1 - axis : 0, line[axis],
                 line_weights[axis]);
  for (int point = 0; point < count; point++) {
    double room = 1;
    weights[point] = 1;
    for (int axis = 0, rest = point; axis < dimension; axis++, rest /= n) {
      points[point][axis] = room * line[axis][rest % n];
      weights[point] *= line_weights[axis][rest % n];
      room -= shape == ROTHE_SIMPLEX ? points[point][axis] : 0;
    }
  }
  return (rothe_quadrature){count, (const double(*)[3])points, weights};
}

static rothe_quadrature unpacked_rule(const simplex_rule *tabulated) {
  double(*points)[3] = g_malloc0_n(tabulated->count, sizeof *points);
  double *weights = g_new(double, tabulated->count);
  for (int point = 0; point < tabulated->count; point++) {
    const double *row = tabulated->rows + point * (tabulated->dimension + 1);
    memcpy(points[point], row, tabulated->dimension * sizeof *row);
    weights[point] = row[tabulated->dimension];
  }
  return (rothe_quadrature){tabulated->count, (const double(*)[3])points, weights};
}

static rothe_quadrature cell_rule(rothe_shape shape, int dimension, int degree) {
  for (const simplex_rule *tabulated = simplex_rules;
       shape == ROTHE_SIMPLEX && tabulated->dimension; tabulated++)
    if (tabulated->dimension == dimension && tabulated->degree >= degree && degree > 1)
      return unpacked_rule(tabulated);
  return product_rule(shape, dimension, degree / 2 + 1);
}

static rothe_quadrature placed_rule(rothe_shape shape, int dimension, int degree, int side) {
  const rothe_quadrature rule = cell_rule(shape, dimension - 1, degree);
  double(*points)[3] = (double(*)[3])rule.points;
  double corners[4][3] = {{0}};
  const unsigned mask = shape_side_corners(shape, dimension, side);
  for (int corner = 0, found = 0; mask >> corner; corner++)
    if (mask >> corner & 1)
      shape_corner(shape, corner, corners[found++]);
  for (int point = 0; point < rule.count; point++) {
    const double s = points[point][0], t = points[point][1];
    for (int axis = 0; axis < 3; axis++)
      points[point][axis] = corners[0][axis] + s * (corners[1][axis] - corners[0][axis]) +
                            t * (corners[2][axis] - corners[0][axis]);
  }
  return rule;
}

G_LOCK_DEFINE_STATIC(rules);

/* A side of -1 is the whole cell. */
const rothe_quadrature *side_rule(rothe_shape shape, int dimension, int degree, int side) {
  static GHashTable *known;
  degree = CLAMP(degree, 0, 2 * MAX_GAUSS_POINTS - 1);
  void *key = GINT_TO_POINTER(((degree * 2 + (int)shape) * 4 + dimension) * 8 + side + 1);
  G_LOCK(rules);
  if (!known)
    known = g_hash_table_new(NULL, NULL);
  rothe_quadrature *rule = g_hash_table_lookup(known, key);
  if (!rule) {
    rule = g_new(rothe_quadrature, 1);
    *rule = side < 0 ? cell_rule(shape, dimension, degree)
                     : placed_rule(shape, dimension, degree, side);
    g_hash_table_insert(known, key, rule);
  }
  G_UNLOCK(rules);
  return rule;
}

const rothe_quadrature *rothe_gauss_rule(rothe_shape shape, int dimension, int degree) {
  return side_rule(shape, dimension, degree, -1);
}
