/* lawson and projection between distorted grids that are not nested. */
#include "cubic.h"
#include "fem/space.h"
#include "host/registry.h"
#include "mesh/edit.h"
#include <math.h>
#include <rothe/transfer.h>

typedef double function(const double x[3], int power);

static double polynomial(const double x[3], int power) {
  return pow(0.3 + x[0] - 0.6 * x[1] + 0.4 * x[2], power);
}

static double wave(const double x[3], int power G_GNUC_UNUSED) {
  return sin(4 * x[0] + 3 * x[1] + 2 * x[2] + 0.5);
}

/* The distortion keeps the unit cube. */
static const space *grid_space(int dimension, int cells, int degree, bool enriched) {
  const grid_request request = {
      dimension, ROTHE_SIMPLEX, {{0, 1}, {0, 1}, {0, 1}}, {cells, cells, cells}};
  g_autoptr(mesh) grid = NULL;
  g_assert_cmpint(mesh_generate(&request, (const mesh **)&grid), ==, ROTHE_OK);
  double *coordinates = (double *)grid->view.coordinates;
  for (int at = 0; at < 3 * grid->view.vertex_count; at++)
    coordinates[at] += (0.3 - 0.2 * (at % 3)) * coordinates[at] * (1 - coordinates[at]);
  return space_new(grid, 1, degree, enriched);
}

/* Lists every old cell as an overlap of every new one. */
static void relate(const rothe_mesh *old, rothe_mesh *view) {
  int *start = g_new(int, view->cell_count + 1), *twins = g_new(int, view->cell_count);
  int *overlaps = g_new(int, (size_t)view->cell_count * old->cell_count);
  for (int cell = 0; cell <= view->cell_count; cell++)
    start[cell] = cell * old->cell_count;
  for (int cell = 0; cell < view->cell_count; cell++)
    twins[cell] = -1;
  for (int k = 0; k < view->cell_count * old->cell_count; k++)
    overlaps[k] = k % old->cell_count;
  view->overlap_start = start;
  view->overlaps = overlaps;
  view->cell_twin = twins;
}

static double *interpolant(const space *functions, function *f, int power) {
  const rothe_space *view = &functions->view;
  double *u = g_new0(double, view->enriched_dofs);
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    double values[ROTHE_MAX_FUNCTIONS], fitted[ROTHE_MAX_FUNCTIONS], x[3];
    for (int node = 0; node < view->enriched_functions; node++) {
      rothe_mesh_to_physical(view->mesh, cell, view->nodes[node], x);
      values[node] = f(x, power);
    }
    rothe_space_fit(view, values, fitted);
    for (int i = 0; i < view->enriched_functions; i++)
      u[space_cell_dofs(functions, cell)[i]] = fitted[i];
  }
  return u;
}

/* The integral of (u + e - f)^2. Also adds f times each basis function to `moments`, if given. */
static double integrate(const space *functions, const double *u, function *f, int power,
                        double *moments) {
  const rothe_space *view = &functions->view;
  const rothe_quadrature *rule =
      rothe_gauss_rule(ROTHE_SIMPLEX, view->mesh->dimension, 2 * view->enriched_degree + 2);
  double sum = 0, basis[ROTHE_MAX_FUNCTIONS], x[3], inverse[3][3];
  for (int q = 0; q < rule->count; q++) {
    rothe_space_basis(view, rule->points[q], basis, NULL);
    for (int cell = 0; cell < view->mesh->cell_count; cell++) {
      const int *dofs = space_cell_dofs(functions, cell);
      const double weight =
          rule->weights[q] * rothe_mesh_jacobian(view->mesh, cell, rule->points[q], inverse);
      rothe_mesh_to_physical(view->mesh, cell, rule->points[q], x);
      const double value = f(x, power);
      double error = -value;
      for (int i = 0; i < view->enriched_functions; i++) {
        error += u ? basis[i] * u[dofs[i]] : 0;
        if (moments)
          moments[dofs[i]] += weight * value * basis[i];
      }
      sum += weight * error * error;
    }
  }
  return sum;
}

static double distance(const space *functions, const double *u, function *f, int power) {
  return sqrt(integrate(functions, u, f, power, NULL));
}

static double *moments_of(const space *functions, int power) {
  double *moments = g_new0(double, functions->view.enriched_dofs);
  integrate(functions, NULL, polynomial, power, moments);
  return moments;
}

/* The integral of u, without the surplus, times a polynomial. */
static double moment(const space *functions, const double *u, int power) {
  g_autofree double *moments = moments_of(functions, power);
  double sum = 0;
  for (int dof = 0; dof < functions->view.dofs; dof++)
    sum += moments[dof] * u[dof];
  return sum;
}

/* Two spaces, and the interpolant of f before and after a transfer. */
typedef struct moved {
  const space *from, *to;
  double *source, *target;
} moved;

static void moved_clear(moved *self) {
  space_unref(self->from);
  space_unref(self->to);
  g_free(self->source);
  g_free(self->target);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(moved, moved_clear)

typedef struct setting {
  const char *name;
  int dimension, degree, old_cells, new_cells;
  bool enriched;
  bool pinned; /* the first vertex, at the origin, has a Dirichlet value */
} setting;

static moved carry(setting with, function *f, int power) {
  moved self = {.from = grid_space(with.dimension, with.old_cells, with.degree, with.enriched),
                .to = grid_space(with.dimension, with.new_cells, with.degree, with.enriched)};
  relate(self.from->view.mesh, (rothe_mesh *)self.to->view.mesh);
  self.source = interpolant(self.from, f, power);
  self.target = g_new0(double, self.to->view.enriched_dofs);
  g_autofree double *from_moments = moments_of(self.from, 0);
  g_autofree double *to_moments = moments_of(self.to, 0);
  g_autofree bool *constrained = g_new0(bool, self.to->view.enriched_dofs);
  constrained[self.to->view.vertex_dof[0]] = with.pinned;
  const rothe_move move = {.size = sizeof move,
                           .from = &self.from->view,
                           .to = &self.to->view,
                           .count = 1,
                           .sources = (const double *[]){self.source},
                           .targets = &self.target,
                           .from_moments = from_moments,
                           .to_moments = to_moments,
                           .constrained = constrained};
  const rothe_plugin *plugin = NULL;
  g_assert_cmpint(registry_find(ROTHE_TRANSFER, with.name, &plugin), ==, ROTHE_OK);
  g_assert_cmpint(((const rothe_transfer *)plugin)->transfer(NULL, &move), ==, ROTHE_OK);
  return self;
}

static double error_after(setting with) {
  g_auto(moved) result = carry(with, wave, 0);
  return distance(result.to, result.target, wave, 0);
}

static const int highest_degree[] = {0, 8, 6, 2}; /* by dimension */

static void test_polynomials(const void *name) {
  for (int dimension = 1; dimension <= 3; dimension++)
    for (int degree = 1; degree <= highest_degree[dimension]; degree++) {
      const setting with = {name, dimension, degree, 3, 2, .enriched = true};
      g_auto(moved) result = carry(with, polynomial, degree);
      g_assert_cmpfloat(distance(result.to, result.target, polynomial, degree), <, 1e-11);
    }
}

static void test_amounts(const void *name) {
  for (int dimension = 1; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 2; degree++) {
      const setting with = {name, dimension, degree, 3, 2, .enriched = true, .pinned = true};
      g_auto(moved) result = carry(with, wave, 0);
      g_assert_cmpfloat_with_epsilon(moment(result.to, result.target, 0),
                                     moment(result.from, result.source, 0), 1e-13);
      g_assert_cmpfloat_with_epsilon(result.target[result.to->view.vertex_dof[0]], sin(0.5), 1e-13);
    }
}

static void test_order(const void *name) {
  for (int dimension = 1; dimension <= 2; dimension++)
    for (int degree = 1; degree <= 4; degree++) {
      const double coarse = error_after((setting){name, dimension, degree, 7, 5, false, false});
      const double fine = error_after((setting){name, dimension, degree, 14, 10, false, false});
      g_assert_cmpfloat(log2(coarse / fine), >, degree + 0.7);
    }
}

/* Only exact integrals leave the error orthogonal to the polynomials of the new space. */
static void test_orthogonality(void) {
  for (int dimension = 1; dimension <= 3; dimension++)
    for (int degree = 1; degree <= highest_degree[dimension]; degree++) {
      g_auto(moved) result =
          carry((setting){"projection", dimension, degree, 3, 2, false, false}, wave, 0);
      g_assert_cmpfloat_with_epsilon(moment(result.to, result.target, degree),
                                     moment(result.from, result.source, degree), 1e-13);
    }
}

/* Its curvature has the mean zero, so conserving the old amount does not hold the gain back. */
static double ripple(const double x[3], int power G_GNUC_UNUSED) {
  return sin(2 * G_PI * x[0]) * (1 + x[1] + x[2]);
}

/* On a finer mesh, linear elements regain curvature that a plain copy would lack. */
static void test_smoothing_gains(void) {
  for (int dimension = 1; dimension <= 3; dimension++) {
    const int cells = dimension < 3 ? 8 : 4;
    g_auto(moved) result =
        carry((setting){"lawson", dimension, 1, cells, 2 * cells, false, false}, ripple, 0);
    const double gain = distance(result.from, result.source, ripple, 0) /
                        distance(result.to, result.target, ripple, 0);
    g_assert_cmpfloat(gain, >, dimension < 3 ? 2 : 1.2);
  }
}

static double cubic_at(const rothe_mesh *pair, int cell, double x, double y) {
  static const double gradients[4][2] = {{1, -2}, {0.5, 3}, {-1.5, 0.7}, {2, 2}};
  double reference[3], weights[4][3], value = 0;
  rothe_mesh_to_reference(pair, cell, (const double[]){x, y, 0}, reference);
  cubic_weights(pair, cell, reference, weights);
  for (int corner = 0; corner < 3; corner++)
    for (int axis = 0; axis < 2; axis++)
      value += weights[corner][axis] * gradients[pair->cells[3 * cell + corner]][axis];
  return value;
}

/* Two triangles meet on the x axis, where the slope in y must run linearly from -2 to 3. */
static void test_continuous_gradient(void) {
  const rothe_mesh pair = {.dimension = 2,
                           .shape = ROTHE_SIMPLEX,
                           .corners = 3,
                           .coordinates =
                               (const double[]){0, 0, 0, 1, 0, 0, 0.2, 0.7, 0, 1.4, -1.1, 0},
                           .cells = (const int[]){0, 1, 2, 3, 0, 1}};
  for (int cell = 0; cell < 2; cell++)
    for (int k = 1; k < 10; k++) {
      const double x = k / 10.0, y = cell == 0 ? 1e-7 : -1e-7, on_edge = cubic_at(&pair, 0, x, 0);
      g_assert_cmpfloat_with_epsilon((cubic_at(&pair, cell, x, y) - on_edge) / y, 5 * x - 2, 1e-5);
    }
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_data_func("/lawson/keeps polynomials", "lawson", test_polynomials);
  g_test_add_data_func("/lawson/keeps amounts and Dirichlet values", "lawson", test_amounts);
  g_test_add_data_func("/lawson/order", "lawson", test_order);
  g_test_add_func("/lawson/smoothing gains accuracy", test_smoothing_gains);
  g_test_add_func("/lawson/continuous gradient", test_continuous_gradient);
  g_test_add_data_func("/projection/keeps polynomials", "projection", test_polynomials);
  g_test_add_data_func("/projection/keeps amounts and Dirichlet values", "projection",
                       test_amounts);
  g_test_add_data_func("/projection/order", "projection", test_order);
  g_test_add_func("/projection/orthogonality", test_orthogonality);
  return g_test_run();
}
