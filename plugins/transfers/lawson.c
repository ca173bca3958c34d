/* Interpolates a smoothed u + e (Schroeder, Gerisch and Lang, after Lawson 1976).

   Each old vertex gets the mean of the gradients around it, and each old cell adds the cubic that
   takes its own gradients at the corners to those means. Up to degree 2 the sum is the C1
   interpolant of the vertex values and mean gradients. Higher degrees keep their order, since the
   cubic is only as large as the kinks. Kinks that belong to the solution are kept. On a curved mesh
   all this is done in the straight cells. */
#include "cubic.h"
#include "nodal.h"
#include <glib.h>
#include <math.h>

/* A column is one field of one source. */
typedef struct smoothing {
  const rothe_move *move;
  int columns;
  double corner_gradients[4][ROTHE_MAX_FUNCTIONS][3]; /* of the basis, on the reference cell */
  double (*own)[3];   /* the gradient of each column at one corner of one cell */
  double (*means)[3]; /* for each old hat function and column */
  double *kinks;      /* for each old hat function and field: above 0 where the kink is kept */
} smoothing;

static const int *dofs_of(const rothe_space *space, int cell) {
  return space->cell_dofs + (size_t)cell * space->enriched_functions;
}

/* Counts the basis functions from `least_degree` up. */
static void find_own_gradients(const smoothing *self, int cell, int corner, int least_degree) {
  const rothe_space *from = self->move->from;
  const int *dofs = dofs_of(from, cell), fields = from->fields, dimension = from->mesh->dimension;
  double inverse[3][3];
  rothe_mesh_jacobian(from->mesh->straight, cell, (const double[3]){0}, inverse);
  for (int column = 0; column < self->columns; column++) {
    const double *field = self->move->sources[column / fields] + column % fields;
    double *gradient = self->own[column];
    gradient[0] = gradient[1] = gradient[2] = 0;
    for (int a = 0; a < dimension; a++) {
      double slope = 0;
      for (int i = 0; i < from->enriched_functions; i++)
        if (from->dof_degree[dofs[i]] >= least_degree)
          slope += self->corner_gradients[corner][i][a] * field[dofs[i] * fields];
      for (int b = 0; b < dimension; b++)
        gradient[b] += slope * inverse[a][b];
    }
  }
}

/* Weighing by the inverse diameter makes the mean exact for a parabola on any 1D mesh. */
static void find_means(const smoothing *self) {
  const rothe_space *from = self->move->from;
  g_autofree double *totals = g_new0(double, from->dofs);
  for (int cell = 0; cell < from->mesh->cell_count; cell++) {
    const double weight = 1 / rothe_mesh_diameter(from->mesh, cell);
    for (int corner = 0; corner < from->mesh->corners; corner++) {
      const int hat = dofs_of(from, cell)[corner];
      double(*means)[3] = self->means + (size_t)hat * self->columns;
      const double share = weight / (totals[hat] += weight);
      find_own_gradients(self, cell, corner, 1);
      for (int column = 0; column < self->columns; column++)
        for (int axis = 0; axis < 3; axis++)
          means[column][axis] += share * (self->own[column][axis] - means[column][axis]);
    }
  }
}

static double squared_distance(const double a[3], const double b[3]) {
  double sum = 0;
  for (int axis = 0; axis < 3; axis++)
    sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

/* Approximating a smooth function leaves kinks below the gradient of the highest terms. Larger ones
   are real, as between materials. The solution decides for all sources, which keeps the map linear.
 */
static void find_kinks(const smoothing *self) {
  const rothe_space *from = self->move->from;
  for (int cell = 0; cell < from->mesh->cell_count; cell++) {
    const double weight = 1 / rothe_mesh_diameter(from->mesh, cell);
    for (int corner = 0; corner < from->mesh->corners; corner++) {
      const size_t hat = dofs_of(from, cell)[corner];
      double *kinks = self->kinks + hat * from->fields;
      find_own_gradients(self, cell, corner, 1);
      for (int f = 0; f < from->fields; f++)
        kinks[f] += weight * squared_distance(self->own[f], self->means[hat * self->columns + f]);
      find_own_gradients(self, cell, corner, from->enriched_degree);
      for (int f = 0; f < from->fields; f++)
        kinks[f] -= 2 * weight * squared_distance(self->own[f], (const double[3]){0});
    }
  }
}

/* Adds the cubic of each column, at a node of a new cell, to `values`. The kinks of high degrees
   are narrow, so there each corner's part fades with a power of its barycentric coordinate. */
static void sample_cubic(const smoothing *self, int cell, int node, double *values) {
  const rothe_space *from = self->move->from, *to = self->move->to;
  double point[3], reference[3], weights[4][3];
  rothe_mesh_to_physical(to->mesh->straight, cell, to->nodes[node], point);
  const int old =
      rothe_mesh_locate_old(to->mesh->straight, cell, from->mesh->straight, point, reference);
  cubic_weights(from->mesh->straight, old, reference, weights);
  for (int corner = 0; corner < from->mesh->corners; corner++) {
    const size_t hat = dofs_of(from, old)[corner];
    const double *kinks = self->kinks + hat * from->fields;
    double(*means)[3] = self->means + hat * self->columns;
    const double share =
        corner > 0 ? reference[corner - 1] : 1 - reference[0] - reference[1] - reference[2];
    const double fading = pow(share, MAX(from->enriched_degree - 2, 0));
    find_own_gradients(self, old, corner, 1);
    for (int column = 0; column < self->columns; column++)
      for (int axis = 0; kinks[column % from->fields] <= 0 && axis < 3; axis++)
        values[column] +=
            fading * weights[corner][axis] * (means[column][axis] - self->own[column][axis]);
  }
}

/* `samples` is zero where `done` was set without sampling. */
static void add_cubic(const smoothing *self, int cell, bool *done, double *samples) {
  const rothe_space *to = self->move->to;
  const int *dofs = dofs_of(to, cell), count = to->enriched_functions, fields = to->fields;
  double values[ROTHE_MAX_FUNCTIONS], fitted[ROTHE_MAX_FUNCTIONS];
  for (int node = 0; node < count; node++)
    if (!done[dofs[node]])
      sample_cubic(self, cell, node, samples + (size_t)dofs[node] * self->columns);
  for (int column = 0; column < self->columns; column++) {
    for (int node = 0; node < count; node++)
      values[node] = samples[(size_t)dofs[node] * self->columns + column];
    rothe_space_fit(to, values, fitted);
    for (int i = 0; i < count; i++)
      if (!done[dofs[i]])
        self->move->targets[column / fields][dofs[i] * fields + column % fields] += fitted[i];
  }
  for (int i = 0; i < count; i++)
    done[dofs[i]] = true;
}

/* Unchanged cells keep their values, so that a mesh change has only a local effect. */
static void smooth_changed_cells(const smoothing *self) {
  const rothe_space *to = self->move->to;
  g_autofree bool *done = g_new0(bool, to->enriched_dofs);
  g_autofree double *samples = g_new0(double, (size_t)to->enriched_dofs * self->columns);
  for (int cell = 0; cell < to->mesh->cell_count; cell++)
    for (int i = 0; to->mesh->cell_twin[cell] >= 0 && i < to->enriched_functions; i++)
      done[dofs_of(to, cell)[i]] = true;
  for (int cell = 0; cell < to->mesh->cell_count; cell++)
    if (to->mesh->cell_twin[cell] < 0)
      add_cubic(self, cell, done, samples);
}

static rothe_status transfer(void *state, const rothe_move *move) {
  (void)state;
  smoothing self = {.move = move, .columns = move->count * move->from->fields};
  self.own = g_malloc0_n(self.columns, sizeof *self.own);
  self.means = g_malloc0_n((size_t)move->from->dofs * self.columns, sizeof *self.means);
  self.kinks = g_new0(double, (size_t)move->from->dofs * move->from->fields);
  for (int corner = 0; corner < move->from->mesh->corners; corner++) {
    double values[ROTHE_MAX_FUNCTIONS];
    rothe_space_basis(move->from, (const double[]){corner == 1, corner == 2, corner == 3}, values,
                      self.corner_gradients[corner]);
  }
  find_means(&self);
  find_kinks(&self);
  transfer_interpolate(move);
  smooth_changed_cells(&self);
  transfer_conserve(move);
  g_free(self.own);
  g_free(self.means);
  g_free(self.kinks);
  return ROTHE_OK;
}

ROTHE_API const rothe_transfer rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_transfer, ROTHE_TRANSFER, "lawson"),
               .summary = "interpolates a C1 smoothing of the solution, and conserves each field",
               .source = "Schroeder, Gerisch and Lang, after Lawson 1976",
               .refuses = ROTHE_PARTIAL_FIELDS | ROTHE_JUMPS},
    .transfer = transfer};
