#include "lattice.h"

/* A simplex is the part i >= j >= k of the cube's lattice, whose small cubes are cut as by Kuhn. */
static bool is_inside(const rothe_mesh *mesh, int divisions, const int at[3]) {
  const bool in_cube = MAX(at[0], MAX(at[1], at[2])) <= divisions;
  return in_cube && (mesh->shape == ROTHE_TENSOR || (at[0] >= at[1] && at[1] >= at[2]));
}

static int point_number(lattice *self, int divisions, const int at[3], int *numbers) {
  int *number = &numbers[(at[2] * (divisions + 1) + at[1]) * (divisions + 1) + at[0]];
  if (*number == 0) {
    const bool simplex = self->space->mesh->shape == ROTHE_SIMPLEX;
    double reference[3];
    for (int axis = 0; axis < 3; axis++)
      reference[axis] = (double)(at[axis] - (simplex && axis < 2 ? at[axis + 1] : 0)) / divisions;
    g_array_append_vals(self->references, reference, 1);
    *number = ++self->points;
  }
  return *number - 1;
}

/* The piece at `origin`; a simplex takes one step along each of `axes` in turn. */
static void add_piece(lattice *self, int divisions, const int origin[3], const int axes[3],
                      int *numbers) {
  const rothe_mesh *mesh = self->space->mesh;
  int at[8][3];
  for (int corner = 0; corner < mesh->corners; corner++) {
    for (int k = 0; k < 3; k++)
      at[corner][axes[k]] =
          origin[axes[k]] + (mesh->shape == ROTHE_TENSOR ? corner >> k & 1 : k < corner);
    if (!is_inside(mesh, divisions, at[corner]))
      return;
  }
  for (int corner = 0; corner < mesh->corners; corner++) {
    const int number = point_number(self, divisions, at[corner], numbers);
    g_array_append_val(self->corners, number);
  }
  self->pieces++;
}

lattice *lattice_new(const rothe_space *space, int divisions) {
  static const int orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                   {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  static const int order_count[] = {0, 1, 2, 6};
  const int dimension = space->mesh->dimension, side = divisions + 1;
  const int cubes = divisions * (dimension > 1 ? divisions : 1) * (dimension > 2 ? divisions : 1);
  g_autofree int *numbers = g_new0(int, (size_t)side *side *side);
  lattice *self = g_new(lattice, 1);
  *self = (lattice){.space = space,
                    .references = g_array_new(FALSE, FALSE, sizeof(double[3])),
                    .corners = g_array_new(FALSE, FALSE, sizeof(int))};
  for (int cube = 0; cube < cubes; cube++) {
    const int origin[3] = {cube % divisions, cube / divisions % divisions,
                           cube / divisions / divisions};
    for (int k = 0; k < (space->mesh->shape == ROTHE_TENSOR ? 1 : order_count[dimension]); k++)
      add_piece(self, divisions, origin, orders[k], numbers);
  }
  self->basis = g_new(double, (size_t)self->points * space->enriched_functions);
  for (int point = 0; point < self->points; point++)
    rothe_space_basis(space, (double *)self->references->data + 3 * point,
                      self->basis + point * space->enriched_functions, NULL);
  return self;
}

void lattice_free(lattice *self) {
  g_array_unref(self->references);
  g_array_unref(self->corners);
  g_free(self->basis);
  g_free(self);
}

double *lattice_positions(const lattice *self) {
  const rothe_mesh *mesh = self->space->mesh;
  double *positions = g_new(double, 3 * (size_t)mesh->cell_count * self->points), *next = positions;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int point = 0; point < self->points; point++, next += 3)
      rothe_mesh_to_physical(mesh, cell, (double *)self->references->data + 3 * point, next);
  return positions;
}

double *lattice_values(const lattice *self, const double *coefficients, int field, int functions) {
  const rothe_space *space = self->space;
  double *values = g_new0(double, (size_t)space->mesh->cell_count * self->points), *next = values;
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    const int *dofs = space->cell_dofs + (size_t)cell * space->enriched_functions;
    for (int point = 0; point < self->points; point++, next++)
      for (int i = 0; i < functions; i++)
        *next += self->basis[point * space->enriched_functions + i] *
                 coefficients[dofs[i] * space->fields + field];
  }
  return values;
}
