#include "sizing/directions.h"

#include "algebra/eigen.h"
#include "ranks/team.h"
#include <math.h>
#include <rothe/estimator.h>
#include <string.h>

/* The edges from corner 0 of a simplex whose edges are all 1, by columns. Directions are compared
   in that simplex, so that no corner of a cell is preferred. */
static const double regular[3][3] = {
    {1, 0.5, 0.5}, {0, 0.86602540378443865, 0.28867513459481288}, {0, 0, 0.81649658092772603}};

/* One estimate may find a cell's directions to differ by at most this ratio of lengths. */
static const double most_stretch = 10;

/* The derivatives of one order of the basis functions, which are constants or are left out. */
typedef struct derivatives {
  int order, functions;
  double *values; /* at index_of(counts) * functions + function */
} derivatives;

/* `counts` says how often to differentiate along each axis; the first follows from the order. */
static int index_of(int order, const int counts[3]) { return counts[1] * (order + 1) + counts[2]; }

/* Writes the counts that have an index, and returns whether there are any. */
static bool counts_of(int order, int dimension, int index, int counts[3]) {
  counts[1] = index / (order + 1);
  counts[2] = index % (order + 1);
  counts[0] = order - counts[1] - counts[2];
  return counts[0] >= 0 && (dimension > 1 || counts[1] == 0) && (dimension > 2 || counts[2] == 0);
}

static double factorial(int n) { return tgamma(n + 1); }

/* Differences are exact for polynomials. `point` is in the regular simplex. */
static void add_difference(const rothe_space *view, const int counts[3], int axis,
                           const double point[3], double weight, double *sums) {
  if (axis == 3) {
    double reference[3] = {0}, basis[ROTHE_MAX_FUNCTIONS];
    for (int a = view->mesh->dimension - 1; a >= 0; a--) {
      reference[a] = point[a];
      for (int b = a + 1; b < 3; b++)
        reference[a] -= regular[a][b] * reference[b];
      reference[a] /= regular[a][a];
    }
    rothe_space_basis(view, reference, basis, NULL);
    for (int k = 0; k < view->enriched_functions; k++)
      sums[k] += weight * basis[k];
    return;
  }
  const double step = 1.0 / (counts[0] + counts[1] + counts[2]);
  for (int k = 0; k <= counts[axis]; k++) {
    double moved[3] = {point[0], point[1], point[2]};
    moved[axis] += k * step;
    add_difference(view, counts, axis + 1, moved, weight, sums);
    weight *= -(counts[axis] - k) / (k + 1.0);
  }
}

/* Up to a common factor and sign. The caller frees the values. */
static derivatives differentiate(const rothe_space *view, int order) {
  const int indices = (order + 1) * (order + 1), size = view->enriched_functions;
  const derivatives table = {order, order > view->degree ? size : view->functions,
                             g_new0(double, (size_t)indices *size)};
  for (int index = 0, counts[3]; index < indices; index++) {
    double sums[ROTHE_MAX_FUNCTIONS] = {0};
    if (counts_of(order, view->mesh->dimension, index, counts))
      add_difference(view, counts, 0, (const double[3]){0}, 1, sums);
    memcpy(table.values + (size_t)index * table.functions, sums, table.functions * sizeof *sums);
  }
  return table;
}

/* Adds the sum of g g' for one field in one cell. */
static void add_gradients(const derivatives *table, int dimension, const double *coefficients,
                          cell_metric sum) {
  const int order = table->order;
  double highest[ROTHE_MAX_FUNCTIONS] = {0};
  for (int index = 0, counts[3]; index < (order + 1) * (order + 1); index++)
    for (int k = counts_of(order, dimension, index, counts) ? table->functions : 0; k-- > 0;)
      highest[index] += table->values[index * table->functions + k] * coefficients[k];
  for (int index = 0, counts[3]; index < order * order; index++) {
    if (!counts_of(order - 1, dimension, index, counts))
      continue;
    double gradient[3] = {0};
    const double orderings =
        1 / (factorial(counts[0]) * factorial(counts[1]) * factorial(counts[2]));
    for (int axis = 0; axis < dimension; axis++) {
      counts[axis]++;
      gradient[axis] = highest[index_of(order, counts)];
      counts[axis]--;
    }
    for (int k = 0; k < 9; k++)
      sum[k / 3][k % 3] += orderings * gradient[k / 3] * gradient[k % 3];
  }
}

/* Adds, with trace `weight`, what the derivatives of one order say of each local cell. */
static void add_order(stepper *steps, const rothe_vector *u, const double *scales, int order,
                      double weight, cell_metric *sums) {
  const space *local = stepper_local_space(steps);
  const rothe_space *view = &local->view;
  const derivatives table = differentiate(view, order);
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    const int *dofs = space_cell_dofs(local, cell);
    cell_metric own = {{0}};
    for (int f = 0; f < view->fields; f++) {
      double coefficients[ROTHE_MAX_FUNCTIONS];
      for (int k = 0; k < table.functions; k++)
        coefficients[k] = view->dof_degree[dofs[k]] == order
                              ? scales[f] * u->entries[dofs[k] * view->fields + f]
                              : 0;
      add_gradients(&table, view->mesh->dimension, coefficients, own);
    }
    const double trace = own[0][0] + own[1][1] + own[2][2];
    for (int k = 0; isnormal(trace) && k < 9; k++)
      sums[cell][k / 3][k % 3] += weight * own[k / 3][k % 3] / trace;
  }
  g_free(table.values);
}

/* Turns the sum into squared lengths, and takes those to reference coordinates. */
static void to_metric(int dimension, cell_metric matrix) {
  double axes[3][3], values[3], largest = 0;
  symmetric_eigen3(matrix, values, axes);
  for (int k = 0; k < 3; k++)
    largest = fmax(largest, values[k]);
  memset(matrix, 0, sizeof(cell_metric));
  for (int k = 0; k < 3; k++) {
    const double share = largest > 0 ? sqrt(fmax(values[k] / largest, 0)) : 1;
    double axis[3] = {0};
    for (int at = 0; at < dimension * dimension; at++)
      axis[at % dimension] += axes[k][at / dimension] * regular[at / dimension][at % dimension];
    for (int at = 0; at < 9; at++)
      matrix[at / 3][at % 3] += fmax(share, pow(most_stretch, -2)) * axis[at / 3] * axis[at % 3];
  }
}

/* Makes the local cells' matrices those of all cells, and frees them. */
static cell_metric *gather(const stepper *steps, cell_metric *local) {
  const subdomain *part = stepper_subdomain(steps);
  if (!part->cells)
    return local;
  const size_t cells = part->whole->view.mesh->cell_count;
  cell_metric *whole = g_new0(cell_metric, cells);
  for (int cell = 0; cell < part->share.own_cells; cell++)
    memcpy(whole[part->cells[cell]], local[cell], sizeof *local);
  g_free(local);
  team_sum(9 * cells, (double *)whole);
  return whole;
}

/* Only an estimator that wraps the system keeps a surplus in u. */
static void add_orders(stepper *steps, const rothe_vector *u, cell_metric *sums) {
  const rothe_space *view = &stepper_local_space(steps)->view;
  const rothe_estimator *estimator = stepper_setup(steps)->plugins[ROTHE_ESTIMATOR].descriptor;
  tolerance *tolerances = stepper_tolerance(steps);
  g_autofree double *scales = g_new0(double, tolerances->fields);
  discretization_solution_norms(stepper_discretization(steps), u->entries, scales);
  for (int f = 0; f < view->fields; f++) {
    const double bound =
        tolerances->absolute + tolerances->relative * fmax(scales[f], tolerances->scales[f]);
    scales[f] = bound > 0 ? 1 / bound : 0;
  }
  add_order(steps, u, scales, view->degree, 1, sums);
  if (estimator->enriched && estimator->wrapper)
    add_order(steps, u, scales, view->degree + 1, 1, sums);
}

cell_metric *find_directions(stepper *steps, const rothe_vector *u) {
  const rothe_space *view = &stepper_local_space(steps)->view;
  cell_metric *sums = g_new0(cell_metric, view->mesh->cell_count);
  if (u)
    add_orders(steps, u, sums);
  for (int cell = 0; cell < view->mesh->cell_count; cell++)
    to_metric(view->mesh->dimension, sums[cell]);
  return gather(steps, sums);
}
