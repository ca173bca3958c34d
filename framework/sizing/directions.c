#include "sizing/directions.h"

#include "algebra/eigen.h"
#include "fem/mixed_space.h"
#include "mesh/thin_body.h"
#include "ranks/team.h"
#include <math.h>
#include <rothe/estimator.h>
#include <string.h>

/* A simplex whose edges are all 1: the edges from corner 0, by columns, and the inverse of that.
   Directions are compared in it, so that no corner of a cell is preferred. */
static const double regular[3][3] = {
    {1, 0.5, 0.5}, {0, 0.86602540378443865, 0.28867513459481288}, {0, 0, 0.81649658092772603}};
static const double to_reference[3][3] = {{1, -0.57735026918962576, -0.40824829046386302},
                                          {0, 1.1547005383792515, -0.40824829046386302},
                                          {0, 0, 1.2247448713915890}};

/* One estimate may find a cell's directions to differ by at most this ratio of lengths. */
static const double most_stretch = 10;

/* The surplus of an edge may vanish by symmetry, so the square of the degree below counts a little.
 */
static const double own_share = 0.01;

/* A coefficient of degree q goes like the length to the power q, once the cell resolves the
   solution. Before that it tells lengths apart far less, so a lower root is taken. */
static const double sharpening = 1.5;

typedef double edge_values[4][4]; /* for each two corners, the lower first */

typedef struct survey {
  const space *functions;
  const double *u, *scales;
} survey;

/* The squares of the coefficients of one degree, summed over the fields. */
static void measure_edges(const survey *given, int cell, int degree, edge_values squares) {
  const element *basis = given->functions->basis;
  const int *dofs = space_test_dofs(given->functions, cell);
  const int fields = given->functions->view.fields, corners = basis->dimension + 1;
  for (int k = 0; degree == 1 && k < corners * corners * fields; k++) {
    const int f = k % fields, i = k / fields % corners, j = k / fields / corners;
    const double rise = given->u[dofs[j] * fields + f] - given->u[dofs[i] * fields + f];
    squares[i][j] += i < j ? pow(given->scales[f] * rise, 2) : 0;
  }
  for (int k = corners; k < basis->count && basis->functions[k].degree <= degree; k++) {
    const unsigned ends = basis->functions[k].corners;
    const int i = g_bit_nth_lsf(ends, -1), j = g_bit_nth_msf(ends, -1);
    if (basis->functions[k].degree == degree && ends == (1U << i | 1U << j))
      for (int f = 0; f < fields; f++)
        squares[i][j] += pow(given->scales[f] * given->u[dofs[k] * fields + f], 2);
  }
}

/* Adds them, scaled so that the largest is `share`. */
static void add_degree(const survey *given, int cell, int degree, double share, edge_values sums) {
  edge_values squares = {{0}};
  double largest = 0;
  measure_edges(given, cell, degree, squares);
  for (int k = 0; k < 16; k++)
    largest = fmax(largest, squares[k / 4][k % 4]);
  for (int k = 0; isnormal(largest) && k < 16; k++)
    sums[k / 4][k % 4] += share * squares[k / 4][k % 4] / largest;
}

/* matrix = map' matrix map. */
static void change_basis(int dimension, const double map[3][3], cell_metric matrix) {
  cell_metric half = {{0}};
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b < dimension; b++)
      for (int k = 0; k < dimension; k++)
        half[a][b] += matrix[a][k] * map[k][b];
  memset(matrix, 0, sizeof(cell_metric));
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b < dimension; b++)
      for (int k = 0; k < dimension; k++)
        matrix[a][b] += map[k][a] * half[k][b];
}

/* The metric in which the edges have these squared lengths, with its small and negative eigenvalues
   raised. If all lengths are zero, all edges become equal. */
static void fit_metric(int dimension, edge_values squares, cell_metric metric) {
  double axes[3][3], values[3];
  for (int a = 0; a < dimension; a++)
    for (int b = a; b < dimension; b++)
      metric[a][b] = metric[b][a] =
          (squares[0][a + 1] + squares[0][b + 1] - squares[a + 1][b + 1]) / 2;
  change_basis(dimension, to_reference, metric);
  symmetric_eigen3(metric, values, axes);
  const double largest = fmax(fmax(values[0], values[1]), values[2]);
  memset(metric, 0, sizeof(cell_metric));
  for (int k = 0; k < 3; k++) {
    const double share = largest > 0 ? fmax(values[k] / largest, pow(most_stretch, -2)) : 1;
    for (int at = 0; at < 9; at++)
      metric[at / 3][at % 3] += share * axes[k][at / 3] * axes[k][at % 3];
  }
  change_basis(dimension, regular, metric);
}

/* The fields count in units of their tolerances. The caller frees the scales. */
static double *field_scales(stepper *steps, const rothe_vector *u) {
  const tolerance *given = stepper_tolerance(steps);
  double *scales = g_new0(double, given->fields);
  if (stepper_model(steps)->fields > 1)
    discretization_solution_norms(stepper_discretization(steps), u->entries, scales);
  for (int f = 0; f < stepper_model(steps)->fields; f++) {
    const double bound = given->absolute + given->relative * fmax(scales[f], given->scales[f]);
    scales[f] = isnormal(bound) ? 1 / bound : 1;
  }
  return scales;
}

/* Only an estimator that wraps the system keeps a surplus in u. In a thin body the diffusion across
   holds down each function of the surplus alone, so that says nothing of the directions along it.
 */
static bool has_telling_surplus(const stepper *steps) {
  const rothe_estimator *estimator = stepper_setup(steps)->plugins[ROTHE_ESTIMATOR].descriptor;
  return estimator->enriched && estimator->wrapper &&
         !is_thin_body(&stepper_model(steps)->grid->view);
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

cell_metric *find_directions(stepper *steps, const rothe_vector *u) {
  const rothe_space *view = &stepper_local_space(steps)->view;
  g_autofree double *scales = u ? field_scales(steps, u) : NULL;
  const survey given = {stepper_local_space(steps), u ? u->entries : NULL, scales};
  const bool surplus = u && has_telling_surplus(steps);
  cell_metric *metrics = g_new0(cell_metric, view->mesh->cell_count);
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    const int degree = view->cell_degree ? view->cell_degree[cell] : view->degree;
    edge_values squares = {{0}};
    if (u)
      add_degree(&given, cell, degree, own_share, squares);
    if (surplus)
      add_degree(&given, cell, degree + 1, 1, squares);
    for (double *square = squares[0], *end = square + 16; square < end; square++)
      *square = *square > 0 ? pow(*square, sharpening / (degree + 1)) : 0;
    fit_metric(view->mesh->dimension, squares, metrics[cell]);
  }
  return gather(steps, metrics);
}
