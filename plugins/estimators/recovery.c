/* Gradient recovery (Zienkiewicz and Zhu 1987), for degree p applied to the derivatives of order p
   (Bank, Xu and Zheng 2007). These are constant in a cell; they are kept as its leading terms, a
   homogeneous polynomial H(y). Their means around the corners give their slope, and with it the
   terms of degree p + 1,

     q(y) = sum over a of y_a dH/dx_a (y) / (p + 1).

   The estimate is the L2 norm of the interpolation error of q. Means stop at the border of a
   region, where the derivatives of the exact solution jump with the coefficients. */
#include "recovery_tables.h"

#include <rothe/estimator.h>
#include <string.h>

/* The cells of one region around one vertex. */
typedef struct patch {
  int region, cells;
  int next;         /* another patch at the same vertex, or 0 */
  double offset[3]; /* the sum of their centres, seen from the vertex */
} patch;

typedef struct recovery {
  recovery_tables tables;
  rothe_array *patches, *corner_patches; /* the first patches are numbered as the hat functions */
  rothe_array *leading, *sums;           /* H in each cell, and its sum over each patch */
  rothe_vector *ones;
} recovery;

static rothe_status create(void *state, rothe_context *context) {
  recovery *self = state;
  self->patches = rothe_work_array(context, sizeof(patch));
  self->corner_patches = rothe_work_array(context, sizeof(int));
  self->leading = rothe_work_array(context, sizeof(double));
  self->sums = rothe_work_array(context, sizeof(double));
  self->ones = rothe_work_vector(context);
  return ROTHE_OK;
}

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void *cleared(rothe_array *array, size_t count) {
  rothe_array_resize(array, 0);
  return rothe_array_resize(array, count);
}

static const double *corner_point(const rothe_mesh *mesh, int cell, int corner) {
  return mesh->coordinates + 3 * (size_t)mesh->cells[cell * mesh->corners + corner];
}

static int find_patch(rothe_array *patches, int index, int region) {
  for (;;) {
    patch *at = (patch *)patches->data + index;
    if (at->cells == 0 || at->region == region)
      return index;
    index = at->next ? at->next : (int)patches->count;
    at->next = index;
    if (index == (int)patches->count)
      rothe_array_resize(patches, index + 1);
  }
}

static void gather_patches(const recovery *self, const rothe_space *space) {
  const rothe_mesh *mesh = space->mesh->straight;
  int *found = rothe_array_resize(self->corner_patches, (size_t)mesh->cell_count * mesh->corners);
  int hats = 0;
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    hats = space->vertex_dof[vertex] < hats ? hats : space->vertex_dof[vertex] + 1;
  cleared(self->patches, hats);
  for (int at = 0; at < mesh->cell_count * mesh->corners; at++) {
    const int cell = at / mesh->corners, region = mesh->cell_region[cell];
    found[at] = find_patch(self->patches, space->vertex_dof[mesh->cells[at]], region);
    patch *around = (patch *)self->patches->data + found[at];
    const double *own = corner_point(mesh, cell, at % mesh->corners);
    around->region = region;
    around->cells++;
    for (int corner = 0; corner < mesh->corners; corner++)
      for (int axis = 0; axis < 3; axis++)
        around->offset[axis] +=
            (corner_point(mesh, cell, corner)[axis] - own[axis]) / mesh->corners;
  }
}

static void substitute(int count, double images[][MAX_MONOMIALS], const double *in, double *out) {
  memset(out, 0, count * sizeof *out);
  for (int m = 0; m < count; m++)
    for (int n = 0; n < count; n++)
      out[n] += in[m] * images[m][n];
}

/* Stores a cell's H for each field, in physical coordinates, and adds it to its patches. */
static void add_leading(const recovery *self, const rothe_space *space, const double *u, int cell) {
  const int count = self->tables.terms.count, fields = space->fields;
  const int *dofs = space->cell_dofs + (size_t)cell * space->enriched_functions;
  const int *patches = (int *)self->corner_patches->data + (size_t)cell * space->mesh->corners;
  double inverse[3][3], images[MAX_MONOMIALS][MAX_MONOMIALS];
  rothe_mesh_jacobian(space->mesh->straight, cell, (double[3]){0}, inverse);
  monomials_substitute(&self->tables.terms, (double *)inverse, images);
  for (int f = 0; f < fields; f++) {
    double local[MAX_MONOMIALS] = {0};
    double *own = (double *)self->leading->data + ((size_t)cell * fields + f) * count;
    for (int i = 0; i < space->functions; i++)
      for (int m = 0; space->dof_degree[dofs[i]] == space->degree && m < count; m++)
        local[m] += u[dofs[i] * fields + f] * self->tables.leading[i][m];
    substitute(count, images, local, own);
    for (int corner = 0; corner < space->mesh->corners; corner++)
      for (int m = 0; m < count; m++)
        ((double *)self->sums->data)[((size_t)patches[corner] * fields + f) * count + m] += own[m];
  }
}

/* How one cell sees the patches at its corners, in its reference coordinates. */
typedef struct stencil {
  int corners;
  const int *patches;
  double reach[4][3]; /* from the cell's centre to each patch's */
  double slope[4][3]; /* the weight of each patch in the slope that fits best */
  double images[MAX_MONOMIALS][MAX_MONOMIALS];
} stencil;

/* Least squares. The small shift settles the directions in which no patch reaches. */
static void fit_slope(stencil *view) {
  double normal[3][3] = {{1e-3, 0, 0}, {0, 1e-3, 0}, {0, 0, 1e-3}}, adjugate[3][3];
  for (int corner = 0; corner < view->corners; corner++)
    for (int k = 0; k < 9; k++)
      normal[k / 3][k % 3] += view->reach[corner][k / 3] * view->reach[corner][k % 3];
  for (int k = 0; k < 9; k++) {
    const double *u = normal[(k / 3 + 1) % 3], *v = normal[(k / 3 + 2) % 3];
    adjugate[k / 3][k % 3] = u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3];
  }
  const double scale = 1 / dot(normal[0], adjugate[0]);
  for (int corner = 0; corner < view->corners; corner++)
    for (int axis = 0; axis < 3; axis++)
      view->slope[corner][axis] = scale * dot(adjugate[axis], view->reach[corner]);
}

static void look_around(const recovery *self, const rothe_mesh *mesh, int cell, stencil *view) {
  double inverse[3][3], edges[3][3] = {{0}};
  view->corners = mesh->corners;
  view->patches = (int *)self->corner_patches->data + (size_t)cell * mesh->corners;
  memset(view->reach, 0, sizeof view->reach);
  rothe_mesh_jacobian(mesh, cell, (double[3]){0}, inverse);
  for (int a = 0; a < mesh->dimension; a++) {
    for (int b = 0; b < mesh->dimension; b++)
      edges[b][a] = corner_point(mesh, cell, a + 1)[b] - corner_point(mesh, cell, 0)[b];
    for (int corner = 0; corner < mesh->corners; corner++) {
      const patch *around = (patch *)self->patches->data + view->patches[corner];
      view->reach[corner][a] =
          (corner == a + 1) - 1.0 / mesh->corners + dot(inverse[a], around->offset) / around->cells;
    }
  }
  fit_slope(view);
  monomials_substitute(&self->tables.terms, (double *)edges, view->images);
}

/* q += H(y) (direction . y) / (p + 1). */
static void add_terms(const monomials *terms, const double *leading, const double direction[3],
                      double *q) {
  for (int m = 0; m < terms->count; m++)
    for (int axis = 0; axis < terms->dimension; axis++)
      q[terms->times[m][axis]] += leading[m] * direction[axis] / (terms->degree + 1);
}

static double error_along(const recovery_tables *tables, const double *rise,
                          const double direction[3]) {
  double q[MAX_MONOMIALS] = {0};
  add_terms(&tables->terms, rise, direction, q);
  return interpolation_error(tables, q);
}

/* `rises` holds H in each patch less H in the cell. What the slope leaves unexplained counts too,
   or a zigzag would pass for a straight line. */
static double fitted_error(const recovery_tables *tables, const stencil *view,
                           double rises[][MAX_MONOMIALS]) {
  double q[MAX_MONOMIALS] = {0}, misfit[MAX_MONOMIALS], square = 0;
  for (int corner = 0; corner < view->corners; corner++) {
    add_terms(&tables->terms, rises[corner], view->slope[corner], q);
    memcpy(misfit, rises[corner], tables->terms.count * sizeof *misfit);
    for (int other = 0; other < view->corners; other++)
      for (int m = 0; m < tables->terms.count; m++)
        misfit[m] -= dot(view->reach[corner], view->slope[other]) * rises[other][m];
    square += error_along(tables, misfit, view->slope[corner]);
  }
  return square + interpolation_error(tables, q);
}

/* The mean square of the error of one field in a cell. A cell that is alone in its region has no
   slope, so its H is taken to change by its own size. */
static double mean_square(const recovery *self, stencil *view, int cell, int fields, int field) {
  const int count = self->tables.terms.count;
  const double *own = (double *)self->leading->data + ((size_t)cell * fields + field) * count;
  double rises[4][MAX_MONOMIALS], physical[MAX_MONOMIALS];
  bool alone = true;
  for (int corner = 0; corner < view->corners; corner++) {
    const size_t index = view->patches[corner];
    const int cells = ((patch *)self->patches->data)[index].cells;
    const double *sum = (double *)self->sums->data + (index * fields + field) * count;
    for (int m = 0; m < count; m++)
      physical[m] = sum[m] / cells - own[m];
    substitute(count, view->images, physical, rises[corner]);
    alone &= cells == 1;
  }
  if (!alone)
    return fitted_error(&self->tables, view, rises);
  substitute(count, view->images, own, rises[0]);
  return error_along(&self->tables, rises[0], (double[]){1, 1, 1});
}

/* The norm of 1 is the measure of a cell in the problem's coordinates. */
static void measure_cells(const recovery *self, rothe_system *system, double *squares) {
  const rothe_space *space = rothe_system_space(system);
  double *ones = rothe_entries(self->ones);
  for (int row = 0; row < space->dofs * space->fields; row++)
    ones[row] = space->dof_degree[row / space->fields] == 1;
  rothe_cell_squares(system, self->ones, ROTHE_SOLUTION, squares);
}

static rothe_status estimate(void *state, rothe_system *system, const rothe_estimate *request) {
  recovery *self = state;
  const rothe_space *space = rothe_system_space(system);
  const int cells = space->mesh->cell_count, fields = space->fields;
  if (monomial_count(space->mesh->dimension, space->degree + 1) > MAX_MONOMIALS)
    return rothe_fail(ROTHE_INVALID, "the estimator 'recovery' cannot serve degree %d",
                      space->degree);
  if (self->tables.terms.count == 0)
    recovery_tables_init(&self->tables, space);
  gather_patches(self, space);
  const size_t width = (size_t)fields * self->tables.terms.count;
  rothe_array_resize(self->leading, cells * width);
  cleared(self->sums, self->patches->count * width);
  for (int cell = 0; cell < cells; cell++)
    add_leading(self, space, rothe_const_entries(request->end), cell);
  measure_cells(self, system, request->squares);
  for (int cell = 0; cell < cells; cell++) {
    stencil view;
    look_around(self, space->mesh->straight, cell, &view);
    for (int f = 0; f < fields; f++)
      request->squares[cell * fields + f] *= mean_square(self, &view, cell, fields, f);
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "recovery"),
               .summary = "recovers the highest derivatives of the solution by averaging",
               .source = "Zienkiewicz and Zhu 1987; Bank, Xu and Zheng 2007",
               .refuses = ROTHE_TENSOR_CELLS | ROTHE_PARTIAL_FIELDS | ROTHE_JUMPS,
               .state_size = sizeof(recovery), .create = create},
    .estimate = estimate,
    .distributes = true};
