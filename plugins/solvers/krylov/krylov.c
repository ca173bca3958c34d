#include "krylov.h"

#include "../../common/bundles.h"
#include <math.h>
#include <rothe/preconditioner.h>
#include <string.h>

void krylov_init(krylov *self, rothe_context *context) {
  rothe_array **arrays[] = {&self->real_values, &self->work,   &self->row_sums, &self->scales,
                            &self->sizes,       &self->images, &self->earlier};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    *arrays[i] = rothe_work_array(context, sizeof(double));
  self->widths = rothe_work_array(context, sizeof(unsigned char));
  rothe_array **lists[] = {&self->link_start, &self->links, &self->ranks, &self->colours};
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
    *lists[i] = rothe_work_array(context, sizeof(int));
  self->small = rothe_work_array(context, sizeof(double complex));
}

rothe_status krylov_create(void *state, rothe_context *context) {
  krylov *self = state;
  krylov_init(self, context);
  return rothe_open(context, ROTHE_PRECONDITIONER,
                    rothe_chosen(context, ROTHE_PRECONDITIONER, "ilu"), &self->preconditioner);
}

/* For symmetric definite M and -J, the eigenvalues of the complex matrix over
   (Re alpha + |Im alpha|) M - J have moduli between 1/sqrt(2) and 1. */
static void make_real(krylov *self, const rothe_matrix *matrix) {
  self->real = *matrix;
  self->real.size = sizeof self->real;
  if (!matrix->imaginary)
    return;
  const int entries = matrix->row_start[matrix->rows];
  const double sign = copysign(1, matrix->alpha[1]);
  double *values = rothe_array_resize(self->real_values, entries);
  for (int k = 0; k < entries; k++)
    values[k] = matrix->values[k] + sign * matrix->imaginary[k];
  self->real.values = values;
  self->real.imaginary = NULL;
  self->real.alpha[0] += fabs(matrix->alpha[1]);
  self->real.alpha[1] = 0;
}

rothe_status krylov_prepare(void *state, const rothe_matrix *matrix) {
  krylov *self = state;
  const rothe_preconditioner *preconditioner = self->preconditioner.descriptor;
  self->matrix = matrix;
  self->shape = (layout){matrix->rows, matrix->imaginary ? 2 : 1};
  self->images_current = false;
  make_real(self, matrix);
  if (self->pattern != matrix->pattern || self->widths->count != (size_t)matrix->rows) {
    self->pattern = matrix->pattern;
    find_bundles(matrix, rothe_array_resize(self->widths, matrix->rows));
    norms_adopt_pattern(self);
  }
  norms_prepare(self);
  return preconditioner->prepare(self->preconditioner.self, &self->real);
}

void krylov_multiply(const krylov *self, const double *x, double *out) {
  krylov_multiply_several(self, 1, x, out);
}

void krylov_precondition(const krylov *self, const double *r, double *out) {
  const rothe_preconditioner *preconditioner = self->preconditioner.descriptor;
  for (size_t first = 0; first < length_of(self->shape); first += self->shape.rows)
    preconditioner->apply(self->preconditioner.self, &self->real, r + first, out + first);
}

double *krylov_vectors(krylov *self, int count) {
  const size_t length = length_of(self->shape);
  if (self->work->count < (count + 1) * length)
    rothe_array_resize(self->work, (count + 1) * length);
  return (double *)self->work->data + length;
}

/* Without rounding, as many iterations as unknowns give the solution. A hundred times as many that
   have not found it never will, as with a singular matrix, whatever the user allows. */
static bool may_iterate(const krylov *self) {
  const double hopeless = 100.0 * self->real.rows;
  return self->problem->iterations < fmin(self->max_iterations, hopeless);
}

bool krylov_next(krylov *self) {
  const bool allowed = may_iterate(self);
  self->problem->iterations += allowed;
  return allowed;
}

/* Whether the error that the true residual r stands for is small enough. If the method has found so
   for its own residual, which is then in z, and the two hardly differ, that holds for r too. */
static bool meets_error(const krylov *self, const double *r, double norm, double *z) {
  static const double negligible_drift = 1e-6;
  if (self->met_error) {
    combine(self->shape, z, 1, z, -1, r);
    if (residual_norm(self, z) <= negligible_drift * norm)
      return true;
  }
  krylov_precondition(self, r, z);
  return error_estimate(self, z) <= 1;
}

/* The residual that a method carries along drifts from the true one, and a method may break down.
   So only the true residual decides, and the method starts again as long as that falls. */
rothe_status krylov_solve(krylov *self, krylov_method *method, rothe_linear_problem *problem) {
  double before = INFINITY;
  self->problem = problem;
  norms_start(self);
  if (self->wanted == 0 && residual_norm(self, problem->b) == 0)
    return ROTHE_OK;
  krylov_vectors(self, 0);
  guess_solution(self, krylov_residual(self));
  for (int stalls = 0; stalls < 3 && may_iterate(self);) {
    norms_find_rounding(self);
    self->met_error = false;
    method(self);
    double *image = krylov_vectors(self, 2), *z = image + length_of(self->shape);
    double *r = krylov_residual(self);
    krylov_multiply(self, problem->x, image);
    if (self->met_error)
      combine(self->shape, z, 1, r, 0, r);
    combine(self->shape, r, 1, problem->b, -1, image);
    const double norm = residual_norm(self, r);
    if (!isfinite(norm))
      break;
    norms_find_rounding(self);
    bool done = norm <= self->rounding || (norm <= self->wanted && !problem->weights);
    done = done || (norm <= self->wanted && meets_error(self, r, norm, z));
    if (done) {
      remember_solution(self, image);
      return ROTHE_OK;
    }
    stalls = norm < 0.999 * before ? 0 : stalls + 1;
    before = fmin(before, norm);
  }
  return rothe_fail(ROTHE_RETRY,
                    "the linear solver has not converged in %d iterations with the "
                    "preconditioner '%s'",
                    problem->iterations,
                    ((const rothe_plugin *)self->preconditioner.descriptor)->name);
}
