/* Measures residuals and errors in a way that the units of equations and fields do not affect. */
#include "krylov.h"
#include <float.h>
#include <math.h>
#include <rothe/preconditioner.h>

void norms_prepare(krylov *self) {
  const rothe_matrix *a = &self->real;
  const int fields = a->space->fields;
  rothe_array_resize(self->row_sums, 0);
  double *sums = rothe_array_resize(self->row_sums, (size_t)a->rows * fields);
  for (int row = 0; row < a->rows; row++, sums += fields)
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
      sums[fields == 1 ? 0 : a->column[k] % fields] += fabs(a->values[k]);
  self->magnification = 0;
}

static const double *sums_of(const krylov *self, int row) {
  return (const double *)self->row_sums->data + (size_t)row * self->real.space->fields;
}

static double magnitude(layout shape, const double *x, size_t row) {
  return fabs(x[row]) + (shape.parts == 2 ? fabs(x[shape.rows + row]) : 0);
}

/* The size of a field that would balance the right-hand side in its own equation, or else the
   other fields there. */
static double balancing_size(const krylov *self, int field, bool of_others) {
  const int fields = self->real.space->fields;
  const double *sizes = self->sizes->data;
  double size = 0;
  for (int row = field; row < self->real.rows; row += fields) {
    const double *sums = sums_of(self, row);
    double load = magnitude(self->shape, self->problem->b, row);
    for (int other = 0; of_others && other < fields; other++)
      load += sums[other] * sizes[other];
    if (load > size * sums[field] && sums[field] > 0)
      size = load / sums[field];
  }
  return size;
}

static void find_sizes(krylov *self) {
  const int fields = self->real.space->fields;
  double *sizes = rothe_array_resize(self->sizes, fields), largest = 0;
  for (int field = 0; field < fields; field++)
    sizes[field] = balancing_size(self, field, false);
  for (int turn = 0; turn < fields * (fields - 1); turn++)
    if (sizes[turn % fields] == 0)
      sizes[turn % fields] = balancing_size(self, turn % fields, true);
  for (int field = 0; field < fields; field++)
    largest = fmax(largest, sizes[field]);
  for (int field = 0; field < fields; field++) /* such a field is not reached, or has no diagonal */
    sizes[field] = sizes[field] > 0 ? sizes[field] : largest > 0 ? largest : 1;
}

/* Each row is divided by the size that its terms have when every field is at its bound. */
static void find_scales(krylov *self) {
  const int fields = self->real.space->fields;
  const double *weights = self->problem->weights;
  if (!weights)
    find_sizes(self);
  const double *sizes = self->sizes->data;
  double *scales = rothe_array_resize(self->scales, self->real.rows);
  for (int first = 0; first < self->real.rows; first += fields)
    for (int row = first; row < first + fields; row++) {
      const double *sums = sums_of(self, row);
      double terms = 0;
      for (int field = 0; field < fields; field++)
        terms += weights ? sums[field] / weights[first + field] : sums[field] * sizes[field];
      scales[row] = 1 / terms; /* an empty row makes every norm infinite, and the solve fails */
    }
}

/* About the least that the matrix can make of a smooth function of size 1: the mass term, and the
   diagonal times (cell width / domain width)^2 for the slowest diffusion. */
static double least_load(const rothe_matrix *a, const double *one, double slowest, int row) {
  const int fields = a->space->fields;
  double mass = 0, diagonal = 0;
  for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
    if (fields == 1 || a->column[k] % fields == row % fields)
      mass += a->mass[k] * one[a->column[k]];
    diagonal = a->column[k] == row ? a->values[k] : diagonal;
  }
  return (isinf(a->alpha[0]) ? 1 : a->alpha[0]) * mass + slowest * diagonal * one[row];
}

/* The most by which the preconditioner, given `load`, falls short of `one` in any field. */
static double shortfall(const krylov *self, const double *one, const double *load, double *z) {
  const rothe_preconditioner *preconditioner = self->preconditioner.descriptor;
  const int fields = self->real.space->fields;
  double most = 1;
  preconditioner->apply(self->preconditioner.self, &self->real, load, z);
  for (int field = 0; field < fields; field++) {
    double expected = 0, found = 0;
    for (int row = field; row < self->real.rows; row += fields) {
      expected += one[row] > 0;
      found += one[row] > 0 ? fabs(z[row]) / one[row] : 0;
    }
    if (found > 0)
      most = fmax(most, expected / found);
  }
  return most;
}

/* A smooth error leaves a small residual, which a one-level preconditioner does not magnify back.
   The factor that it misses is measured on the slowest mode and on the constant. With several
   fields, each is probed by itself, since their units differ. */
static void find_magnification(krylov *self) {
  const rothe_matrix *a = &self->real;
  const rothe_space *space = a->space;
  const double slowest = pow(space->dofs, -2.0 / space->mesh->dimension);
  double *one = krylov_vectors(self, 3), *load = one + a->rows, *z = load + a->rows;
  for (int field = 0; field < space->fields; field++) {
    for (int row = 0; row < a->rows; row++)
      one[row] = row % space->fields == field && !a->constrained[row] &&
                 space->dof_degree[row / space->fields] == 1;
    for (int row = 0; row < a->rows; row++)
      load[row] = row % space->fields == field && !a->constrained[row]
                      ? least_load(a, one, slowest, row)
                      : 0;
    self->magnification = fmax(self->magnification, shortfall(self, one, load, z));
    rothe_matrix_apply(a, one, load);
    self->magnification = fmax(self->magnification, shortfall(self, one, load, z));
  }
}

void norms_start(krylov *self) {
  find_scales(self);
  if (self->problem->weights && self->magnification == 0)
    find_magnification(self);
  self->wanted = self->problem->reduction * residual_norm(self, self->problem->b);
}

/* A factorisation would leave a residual of this size. It stays far below the right-hand side, or
   the huge iterates of a singular system would pass. */
void norms_find_rounding(krylov *self) {
  const int fields = self->real.space->fields;
  const double *scales = self->scales->data;
  double squares = 0;
  for (int first = 0; first < self->real.rows; first += fields)
    for (int row = first; row < first + fields; row++) {
      double terms = 0;
      for (int field = 0; field < fields; field++)
        terms +=
            sums_of(self, row)[field] * magnitude(self->shape, self->problem->x, first + field);
      squares += (scales[row] * terms) * (scales[row] * terms);
    }
  const double right = residual_norm(self, self->problem->b);
  self->rounding = fmin(8 * DBL_EPSILON * (sqrt(squares) + right), 1e-4 * right);
}

double residual_norm(const krylov *self, const double *r) {
  return scaled_norm(self->shape, self->scales->data, r);
}

double error_estimate(const krylov *self, const double *z) {
  const double *weights = self->problem->weights;
  return weights ? self->magnification * scaled_norm(self->shape, weights, z) : 0;
}

bool krylov_may_stop(const krylov *self, const double *r, const double *z) {
  const double norm = residual_norm(self, r);
  return !isfinite(norm) || norm <= self->rounding / 2 ||
         (norm <= self->wanted && error_estimate(self, z) <= 1);
}
