#include "fem/element.h"

#include "algebra/dense.h"
#include "algebra/simd.h"
#include "fem/quadrature.h"
#include <math.h>
#include <string.h>

int element_size(rothe_shape shape, int dimension, int degree) {
  int size = 1;
  for (int k = 1; k <= dimension; k++)
    size = shape == ROTHE_SIMPLEX ? size * (degree + k) / k : size * (degree + 1);
  return size;
}

/* Splits `code` into `count` digits to a base, and returns their sum. */
static int digits(int code, int base, int count, int *digit) {
  int sum = 0;
  for (int k = 0; k < count; k++, code /= base) {
    digit[k] = code % base;
    sum += digit[k];
  }
  return sum;
}

static void list_simplex_functions(element *basis, int degree) {
  for (unsigned corners = 1; corners < 2U << basis->dimension; corners++) {
    const int extent = __builtin_popcount(corners) - 1;
    for (int code = 0; code < lround(pow(degree, extent)); code++) {
      basis_function function = {degree, corners, {0}};
      if (digits(code, degree, extent, function.index) + extent + 1 == degree)
        basis->functions[basis->count++] = function;
    }
  }
}

static void list_tensor_functions(element *basis, int degree) {
  for (int code = 0; code < element_size(ROTHE_TENSOR, basis->dimension, degree); code++) {
    basis_function function = {degree, 0, {0}};
    const int *index = function.index;
    digits(code, degree + 1, basis->dimension, function.index);
    for (int corner = 0; corner < 1 << basis->dimension; corner++) {
      bool touches = true;
      for (int axis = 0; axis < basis->dimension; axis++)
        touches &= index[axis] >= 2 || index[axis] == (corner >> axis & 1);
      function.corners |= (unsigned)touches << corner;
    }
    if (MAX(MAX(index[0], index[1]), MAX(index[2], 1)) == degree)
      basis->functions[basis->count++] = function;
  }
}

/* Barycentric coordinates of the lattice point `lattice` among the corners in `mask`, by the
   recursive rule of Isaac (2020). Edges get Gauss-Lobatto points and faces their own nodes. */
static void recursive_node(const int lattice[4], unsigned mask, double lambda[4]) {
  int total = 0;
  for (int k = 0; k < 4; k++) {
    total += mask >> k & 1 ? lattice[k] : 0;
    lambda[k] = mask == 1U << k;
  }
  if (__builtin_popcount(mask) == 1)
    return;
  double line[ELEMENT_MAX_DEGREE + 1], weights = 0;
  lobatto_points(total, line);
  for (int k = 0; k < 4; k++) {
    if (!(mask >> k & 1))
      continue;
    double facet[4];
    recursive_node(lattice, mask & ~(1U << k), facet);
    weights += line[total - lattice[k]];
    for (int j = 0; j < 4; j++)
      lambda[j] += line[total - lattice[k]] * facet[j];
  }
  for (int j = 0; j < 4; j++)
    lambda[j] /= weights;
}

static void place_node(const element *basis, const basis_function *function, double node[3]) {
  if (basis->shape == ROTHE_TENSOR) {
    double line[ELEMENT_MAX_DEGREE + 1];
    lobatto_points(basis->degree, line);
    for (int axis = 0; axis < basis->dimension; axis++)
      node[axis] =
          function->index[axis] < 2 ? function->index[axis] : line[function->index[axis] - 1];
    return;
  }
  const int first = g_bit_nth_lsf(function->corners, -1);
  int lattice[4] = {0};
  double lambda[4];
  lattice[first] = basis->degree;
  for (int corner = first + 1, k = 0; corner <= basis->dimension; corner++)
    if (function->corners >> corner & 1) {
      lattice[corner] = function->index[k++] + 1;
      lattice[first] -= lattice[corner];
    }
  recursive_node(lattice, function->corners, lambda);
  memcpy(node, lambda + 1, 3 * sizeof *node);
}

/* The energy inner products of the plain polynomials, on the regular simplex or the cube. */
static double *energy_products(const element *basis) {
  const int n = basis->count;
  const rothe_quadrature *rule =
      rothe_gauss_rule(basis->shape, basis->dimension, 2 * basis->degree);
  const double skew = basis->shape == ROTHE_SIMPLEX ? 1.0 / (basis->dimension + 1) : 0;
  double *products = g_new0(double, (size_t)n *n), values[ROTHE_MAX_FUNCTIONS][FIRST_SLOTS];
  for (int point = 0; point < rule->count; point++) {
    plain_polynomials(basis, rule->points[point], FIRST_SLOTS, values[0]);
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        const double *a = values[i], *b = values[j];
        products[i * n + j] +=
            rule->weights[point] * (a[1] * b[1] + a[2] * b[2] + a[3] * b[3] -
                                    skew * (a[1] + a[2] + a[3]) * (b[1] + b[2] + b[3]));
      }
  }
  return products;
}

static double energy(int n, const double *products, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < n; i++)
    for (int j = 0; a[i] != 0 && j < n; j++)
      sum += a[i] * products[i * n + j] * b[j];
  return sum;
}

/* Makes function i orthogonal to the finished interior ones, and about as large as a hat. */
static void orthogonalize(const element *basis, double *mixing, const double *products, int i,
                          bool interior) {
  const int n = basis->count;
  double *row = mixing + i * n;
  for (int k = 0; k < basis->interior_count; k++) {
    const double *other = mixing + basis->interior[k] * n;
    const double share = energy(n, products, row, other) / energy(n, products, other, other);
    for (int j = 0; j < n; j++)
      row[j] -= share * other[j];
  }
  /* A function on the boundary must keep its trace, so its scale may only depend on its entity. */
  const double scale = interior ? sqrt(products[0] / energy(n, products, row, row))
                                : pow(__builtin_popcount(basis->functions[i].corners), 2);
  for (int j = 0; j < n; j++)
    row[j] *= scale;
}

static void store_shares(element *basis, const double *mixing) {
  const int n = basis->count;
  basis->interior_shares = g_new(double, (size_t)basis->interior_count *n);
  for (int i = 0; i < n; i++) {
    basis->own_share[i] = mixing[i * n + i];
    for (int k = 0; k < basis->interior_count; k++)
      basis->interior_shares[k * n + i] =
          basis->interior[k] == i ? 0 : mixing[i * n + basis->interior[k]];
  }
}

/* Adding interior functions changes no trace. It makes the functions of each degree nearly
   independent of the lower ones, which diagonal estimators and smoothers rely on. */
static void mix_functions(element *basis) {
  const int n = basis->count, corners = element_size(basis->shape, basis->dimension, 1);
  g_autofree double *products = energy_products(basis);
  g_autofree double *mixing = g_new0(double, (size_t)n *n);
  for (int i = 0; i < n; i++)
    mixing[i * n + i] = 1;
  for (int degree = 2; degree <= basis->degree; degree++)
    for (int interior = 1; interior >= 0; interior--)
      for (int i = corners; i < n; i++) {
        const basis_function *function = &basis->functions[i];
        if (function->degree != degree || (function->corners + 1 == 1U << corners) != interior)
          continue;
        orthogonalize(basis, mixing, products, i, interior);
        if (interior)
          basis->interior[basis->interior_count++] = i;
      }
  store_shares(basis, mixing);
}

VECTORIZED void element_evaluate(const element *basis, const double reference[3], int slots,
                                 double *values) {
  const int n = basis->count;
  double plain[ROTHE_MAX_FUNCTIONS * SLOTS], sums[ROTHE_MAX_FUNCTIONS];
  plain_polynomials(basis, reference, slots, plain);
  for (int s = 0; s < slots; s++) {
    for (int i = 0; i < n; i++)
      sums[i] = basis->own_share[i] * plain[i * slots + s];
    for (int k = 0; k < basis->interior_count; k++)
      for (int i = 0; i < n; i++)
        sums[i] += basis->interior_shares[k * n + i] * plain[basis->interior[k] * slots + s];
    for (int i = 0; i < n; i++)
      values[i * slots + s] = sums[i];
  }
}

/* A coefficient depends only on the nodes of its own entity and that entity's boundary; the
   rounding errors elsewhere are cleared so that neighbours get the same numbers. */
static void invert_nodal_values(element *basis) {
  const int n = basis->count;
  basis->fit = g_new(double, (size_t)n *n);
  for (int node = 0; node < n; node++)
    element_evaluate(basis, basis->nodes[node], 1, basis->fit + node * n);
  dense_invert(n, basis->fit);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      if (basis->functions[j].corners & ~basis->functions[i].corners)
        basis->fit[i * n + j] = 0;
}

static void average_squares(element *basis) {
  const rothe_quadrature *rule =
      rothe_gauss_rule(basis->shape, basis->dimension, 2 * basis->degree);
  const double volume = basis->shape == ROTHE_SIMPLEX ? 1 / tgamma(basis->dimension + 1) : 1;
  double values[ROTHE_MAX_FUNCTIONS];
  for (int point = 0; point < rule->count; point++) {
    element_evaluate(basis, rule->points[point], 1, values);
    for (int i = 0; i < basis->count; i++)
      basis->mean_square[i] += rule->weights[point] * values[i] * values[i] / volume;
  }
}

static element *element_new(rothe_shape shape, int dimension, int degree) {
  element *basis = g_new0(element, 1);
  basis->shape = shape;
  basis->dimension = dimension;
  basis->degree = degree;
  for (int k = 1; k <= degree; k++)
    (shape == ROTHE_SIMPLEX ? list_simplex_functions : list_tensor_functions)(basis, k);
  for (int i = 0; i < basis->count; i++)
    place_node(basis, &basis->functions[i], basis->nodes[i]);
  mix_functions(basis);
  invert_nodal_values(basis);
  average_squares(basis);
  return basis;
}

const element *element_get(rothe_shape shape, int dimension, int degree) {
  static element *known[2][3][ELEMENT_MAX_DEGREE + 1];
  element **slot = &known[shape][dimension - 1][degree];
  if (g_once_init_enter(slot))
    g_once_init_leave(slot, element_new(shape, dimension, degree));
  return *slot;
}
