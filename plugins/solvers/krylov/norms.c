/* Measures residuals and errors in a way that the units of equations and fields do not affect. */
#include "../../common/bundles.h"
#include "krylov.h"
#include <float.h>
#include <math.h>
#include <rothe/preconditioner.h>
#include <rothe/threads.h>

/* Each field takes the least colour that no earlier one among its links has. */
static void colour_fields(krylov *self, int fields) {
  const int *start = self->link_start->data, *links = self->links->data;
  int *colours = rothe_array_resize(self->colours, fields);
  for (int f = 0; f < fields; f++) {
    colours[f] = 0;
    for (int k = start[f]; k < start[f + 1] && links[k] < f; k++)
      if (colours[links[k]] == colours[f]) {
        colours[f]++;
        k = start[f] - 1;
      }
  }
}

/* Where all unknowns exist, the first basis function tells which fields are linked. */
void norms_adopt_pattern(krylov *self) {
  const rothe_matrix *a = &self->real;
  const int fields = a->space->fields;
  const int telling = fields > 1 && rothe_space_exists(a->space) ? a->rows : fields;
  rothe_array_resize(self->ranks, 0);
  int *ranks = rothe_array_resize(self->ranks, (size_t)fields * fields);
  int *links = rothe_array_resize(self->links, (size_t)fields * fields);
  int *start = rothe_array_resize(self->link_start, fields + 1);
  for (int row = 0; row < telling; row++)
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
      ranks[row % fields * fields + a->column[k] % fields] = 1;
  for (int f = 0, listed = 0; f < fields; start[++f] = listed)
    for (int g = 0, *rank = ranks + f * fields; g < fields; g++, rank++) {
      links[listed] = g;
      *rank = *rank ? listed++ - start[f] : -1;
    }
  colour_fields(self, fields);
}

/* The fields that a row holds, each with its sum. */
typedef struct linked_sums {
  int count;
  const int *fields;
  double *sums;
} linked_sums;

static linked_sums sums_of(const krylov *self, int dof, int field) {
  const int *start = self->link_start->data;
  const size_t first = (size_t)dof * start[self->real.space->fields] + start[field];
  return (linked_sums){start[field + 1] - start[field],
                       (const int *)self->links->data + start[field],
                       (double *)self->row_sums->data + first};
}

static void sum_rows(void *data, int first, int last, int thread) {
  const krylov *self = data;
  const rothe_matrix *a = &self->real;
  const int fields = a->space->fields;
  (void)thread;
  for (int row = first * fields; row < last * fields; row++) {
    const linked_sums own = sums_of(self, row / fields, row % fields);
    const int *columns = a->column + a->row_start[row], length = row_length(a, row);
    const double *values = a->values + a->row_start[row];
    const int *ranks = (const int *)self->ranks->data + row % fields * fields;
    if (own.count > 1) {
      for (int k = 0; k < length; k++)
        own.sums[ranks[columns[k] % fields]] += fabs(values[k]);
      continue;
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < length; k++)
      sum += fabs(values[k]);
    own.sums[0] = sum;
  }
}

static double row_entries(const rothe_matrix *a) { return (double)a->row_start[a->rows] / a->rows; }

void norms_prepare(krylov *self) {
  const rothe_matrix *a = &self->real;
  const int fields = a->space->fields, dofs = a->rows / fields;
  rothe_array_resize(self->row_sums, 0);
  rothe_array_resize(self->row_sums, (size_t)dofs * ((const int *)self->link_start->data)[fields]);
  rothe_parallel(dofs, fields * row_entries(a), sum_rows, self);
  self->magnification = 0;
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
    const linked_sums own = sums_of(self, row / fields, field);
    double load = magnitude(self->shape, self->problem->b, row), diagonal = 0;
    for (int link = 0; link < own.count; link++) {
      load += of_others ? own.sums[link] * sizes[own.fields[link]] : 0;
      diagonal = own.fields[link] == field ? own.sums[link] : diagonal;
    }
    if (load > size * diagonal && diagonal > 0)
      size = load / diagonal;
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
static void scale_rows(void *data, int first, int last, int thread) {
  const krylov *self = data;
  const int fields = self->real.space->fields;
  const double *weights = self->problem->weights, *sizes = self->sizes->data;
  double *scales = self->scales->data;
  (void)thread;
  for (int dof = first; dof < last; dof++)
    for (int f = 0; f < fields; f++) {
      const linked_sums own = sums_of(self, dof, f);
      double terms = 0;
      for (int link = 0; link < own.count; link++)
        terms += weights ? own.sums[link] / weights[dof * fields + own.fields[link]]
                         : own.sums[link] * sizes[own.fields[link]];
      /* An empty row makes every norm infinite, and the solve fails. */
      scales[dof * fields + f] = 1 / terms;
    }
}

static void find_scales(krylov *self) {
  const int fields = self->real.space->fields;
  if (!self->problem->weights)
    find_sizes(self);
  rothe_array_resize(self->scales, self->real.rows);
  rothe_parallel(self->real.rows / fields, 10.0 * fields, scale_rows, self);
}

/* About the least that the matrix can make of a smooth function of size 1: the mass term, and the
   diagonal times (cell width / domain width)^2 for the slowest diffusion. */
static void find_least_load(const krylov *self, int colour, const double *one, double *load) {
  const rothe_matrix *a = &self->real;
  const int fields = a->space->fields;
  const double slowest = pow(a->space->dofs, -2.0 / a->space->mesh->dimension);
  const int *colours = self->colours->data;
  rothe_matrix mass = *a;
  mass.values = a->mass;
  krylov_multiply_real(self, &mass, 1, one, load);
  for (int row = 0; row < a->rows; row++) {
    const bool own = (fields == 1 || colours[row % fields] == colour) && !a->constrained[row];
    load[row] = own ? (isinf(a->alpha[0]) ? 1 : a->alpha[0]) * load[row] : 0;
    for (int k = a->row_start[row]; one[row] > 0 && k < a->row_start[row + 1]; k++)
      load[row] += a->column[k] == row ? slowest * a->values[k] : 0;
  }
}

/* The most by which the preconditioner, given `load`, falls short of `one` in any field. */
static double shortfall(const krylov *self, int colour, const double *one, const double *load,
                        double *z) {
  const rothe_preconditioner *preconditioner = self->preconditioner.descriptor;
  const int fields = self->real.space->fields, *colours = self->colours->data;
  double most = 1;
  preconditioner->apply(self->preconditioner.self, &self->real, load, z);
  for (int field = 0; field < fields; field++) {
    double expected = 0, found = 0;
    for (int row = field; colours[field] == colour && row < self->real.rows; row += fields) {
      expected += one[row];
      found += one[row] > 0 ? fabs(z[row]) : 0;
    }
    if (found > 0)
      most = fmax(most, expected / found);
  }
  return most;
}

/* A constant in each field of a colour, in proportion to its bound. False if no field has it. */
static bool make_constants(const krylov *self, int colour, double *one) {
  const rothe_matrix *a = &self->real;
  const int fields = a->space->fields, *colours = self->colours->data;
  const double *weights = self->problem->weights;
  int first = -1;
  memset(one, 0, a->rows * sizeof *one);
  for (int field = 0; field < fields; field++) {
    if (colours[field] != colour)
      continue;
    first = first < 0 ? field : first;
    const double size =
        weights[first] > 0 && weights[field] > 0 ? weights[first] / weights[field] : 1;
    for (int dof = 0, row = field; row < a->rows; dof++, row += fields)
      one[row] = !a->constrained[row] && a->space->dof_degree[dof] == 1 ? size : 0;
  }
  return first >= 0;
}

/* A smooth error leaves a small residual, which a one-level preconditioner does not magnify back.
   The factor that it misses is measured on the slowest mode and on the constant. Linked fields are
   probed apart, since one could hide what the other lacks. */
static void find_magnification(krylov *self) {
  double *one = krylov_vectors(self, 3), *load = one + self->real.rows, *z = load + self->real.rows;
  for (int colour = 0; make_constants(self, colour, one); colour++) {
    find_least_load(self, colour, one, load);
    self->magnification = fmax(self->magnification, shortfall(self, colour, one, load, z));
    krylov_multiply_real(self, &self->real, 1, one, load);
    self->magnification = fmax(self->magnification, shortfall(self, colour, one, load, z));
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
  for (int dof = 0, row = 0; row < self->real.rows; dof++)
    for (int f = 0; f < fields; f++, row++) {
      const linked_sums own = sums_of(self, dof, f);
      double terms = 0;
      for (int link = 0; link < own.count; link++)
        terms += own.sums[link] *
                 magnitude(self->shape, self->problem->x, dof * fields + own.fields[link]);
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
