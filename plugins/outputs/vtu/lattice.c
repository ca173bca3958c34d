#include "lattice.h"

typedef struct cutter {
  lattice *result;
  const rothe_mesh *mesh;
  int *numbers; /* one more than the number of the point at each place of the cube's lattice */
} cutter;

/* A simplex is the part i >= j >= k of the cube's lattice, whose small cubes are cut as by Kuhn. */
static bool is_inside(const cutter *self, const int at[3]) {
  return self->mesh->shape == ROTHE_TENSOR || (at[0] >= at[1] && at[1] >= at[2]);
}

static lattice_point point_at(const rothe_mesh *mesh, int divisions, const int at[3]) {
  const bool simplex = mesh->shape == ROTHE_SIMPLEX;
  lattice_point point = {.weights = {divisions - at[0]}};
  for (int axis = 0; axis < 3; axis++) {
    point.weights[axis + 1] = at[axis] - (simplex && axis < 2 ? at[axis + 1] : 0);
    point.reference[axis] = (double)point.weights[axis + 1] / divisions;
  }
  for (int corner = 0; !simplex && corner < mesh->corners; corner++) {
    point.weights[corner] = 1;
    for (int axis = 0; axis < mesh->dimension; axis++)
      point.weights[corner] *= corner >> axis & 1 ? at[axis] : divisions - at[axis];
  }
  return point;
}

static int point_number(const cutter *self, const int at[3]) {
  const int side = self->result->divisions + 1;
  int *number = &self->numbers[(at[2] * side + at[1]) * side + at[0]];
  if (*number == 0) {
    const lattice_point point = point_at(self->mesh, side - 1, at);
    *number = (int)g_array_append_val(self->result->points, point)->len;
  }
  return *number - 1;
}

/* The piece at `origin`. A simplex takes one step along each axis in turn, in one of six orders, of
   which the odd ones would mirror it. */
static void add_piece(const cutter *self, const int origin[3], int order) {
  static const int orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {2, 0, 1},
                                   {0, 2, 1}, {1, 2, 0}, {2, 1, 0}};
  const rothe_mesh *mesh = self->mesh;
  const int *axes = orders[order];
  int at[8][3];
  for (int corner = 0; corner < mesh->corners; corner++) {
    for (int k = 0; k < 3; k++)
      at[corner][axes[k]] =
          origin[axes[k]] + (mesh->shape == ROTHE_TENSOR ? corner >> k & 1 : k < corner);
    if (!is_inside(self, at[corner]))
      return;
  }
  for (int corner = 0; corner < mesh->corners; corner++) {
    const int number = point_number(self, at[corner < 2 ? corner ^ (order & 1) : corner]);
    g_array_append_val(self->result->corners, number);
  }
  self->result->pieces++;
}

static const double *reference_of(const lattice *self, int point) {
  return g_array_index(self->points, lattice_point, point).reference;
}

lattice *lattice_new(const rothe_space *space, int divisions) {
  static const int order_count[] = {0, 1, 2, 6};
  const int dimension = space->mesh->dimension, side = divisions + 1;
  const int cubes = divisions * (dimension > 1 ? divisions : 1) * (dimension > 2 ? divisions : 1);
  g_autofree int *numbers = g_new0(int, (size_t)(side * side * side));
  lattice *self = g_new(lattice, 1);
  *self = (lattice){.divisions = divisions,
                    .points = g_array_new(FALSE, FALSE, sizeof(lattice_point)),
                    .corners = g_array_new(FALSE, FALSE, sizeof(int))};
  for (int cube = 0; cube < cubes; cube++) {
    const int origin[3] = {cube % divisions, cube / divisions % divisions,
                           cube / divisions / divisions};
    for (int k = 0; k < (space->mesh->shape == ROTHE_TENSOR ? 1 : order_count[dimension]); k++)
      add_piece(&(cutter){self, space->mesh, numbers}, origin, k);
  }
  self->basis = g_new(double, (size_t)self->points->len * space->enriched_functions);
  for (int point = 0; point < (int)self->points->len; point++)
    rothe_space_basis(space, reference_of(self, point),
                      self->basis + point * space->enriched_functions, NULL);
  return self;
}

void lattice_free(lattice *self) {
  g_array_unref(self->points);
  g_array_unref(self->corners);
  g_free(self->basis);
  g_free(self->bending);
  g_free(self);
}

/* The edges are those that leave the first corner of a piece. */
void lattice_tabulate_bending(lattice *self, const rothe_space *space) {
  const rothe_mesh *mesh = space->mesh;
  const int functions = space->enriched_functions;
  if (self->bending)
    return;
  self->bends = self->pieces * mesh->dimension;
  self->bending = g_new(double, (size_t)(self->bends * functions));
  for (int bend = 0; bend < self->bends; bend++) {
    const int *corners = &g_array_index(self->corners, int, bend / mesh->dimension * mesh->corners);
    const int axis = bend % mesh->dimension;
    const int from = corners[0], to = corners[mesh->shape == ROTHE_TENSOR ? 1 << axis : axis + 1];
    double middle[3], *row = self->bending + bend * functions;
    for (int k = 0; k < 3; k++)
      middle[k] = (reference_of(self, from)[k] + reference_of(self, to)[k]) / 2;
    rothe_space_basis(space, middle, row, NULL);
    for (int i = 0; i < functions; i++)
      row[i] -= (self->basis[from * functions + i] + self->basis[to * functions + i]) / 2;
  }
}
