#include "weighted.h"

#include "rows.h"
#include <glib.h>

PetscErrorCode weighted_put(const weighted *self, const double *b, Vec target) {
  PetscScalar *values = NULL;
  PetscCall(VecGetArrayWrite(target, &values));
  for (size_t part = 0; part < (size_t)self->parts; part++)
    for (int row = 0; row < self->own; row++)
      values[part * self->own + row] = b[part * self->matrix->rows + row] / self->weights[row];
  return VecRestoreArrayWrite(target, &values);
}

PetscErrorCode weighted_get(const weighted *self, Vec source, double *x) {
  const PetscScalar *values = NULL;
  PetscCall(VecGetArrayRead(source, &values));
  for (size_t part = 0; part < (size_t)self->parts; part++)
    for (int row = 0; row < self->own; row++)
      x[part * self->matrix->rows + row] = values[part * self->own + row] / self->weights[row];
  return VecRestoreArrayRead(source, &values);
}

/* The host's product serves, so a complex matrix needs no copy. */
static PetscErrorCode multiply(Mat shell, Vec source, Vec target) {
  weighted *self = NULL;
  PetscCall(MatShellGetContext(shell, &self));
  const rothe_matrix *a = self->matrix;
  PetscCall(weighted_get(self, source, self->in));
  for (size_t part = 0; part < (size_t)self->parts; part++)
    rothe_share_update(a->space->share, self->in + part * a->rows);
  (a->imaginary ? rothe_matrix_apply_complex : rothe_matrix_apply)(a, self->in, self->out);
  return weighted_put(self, self->out, target);
}

/* With overlap, each rank keeps only its own part of the answer (Cai and Sarkis 1999). Where
   a row is incomplete, the answer is held at zero. */
static PetscErrorCode invert(const weighted *self, double *load, double *answer) {
  if (self->overlaps)
    rothe_share_update(self->matrix->space->share, load);
  for (int row = self->own; self->overlaps && row < self->matrix->rows; row++)
    load[row] = self->incomplete[row] ? 0 : load[row];
  PetscCall(VecPlaceArray(self->load, load));
  PetscCall(VecPlaceArray(self->answer, answer));
  PetscCall(PCApply(self->inverse, self->load, self->answer));
  PetscCall(VecResetArray(self->load));
  return VecResetArray(self->answer);
}

/* For A + iC and B = (A + C)^-1, the load f + ig gives h = B (f + g), y = B (g - C h) and
   x = h - y. If A and C are definite, the eigenvalues then lie in [1/2, 1] (Axelsson, Neytcheva and
   Ahmad 2014). A negative C is the same with all vectors conjugated. */
static PetscErrorCode invert_complex(const weighted *self) {
  const int rows = self->matrix->rows;
  const double sign = copysign(1, self->matrix->alpha[1]);
  double *f = self->in, *g = f + rows, *h = self->out, *y = h + rows;
  rothe_matrix imaginary = *self->matrix;
  imaginary.size = sizeof imaginary;
  imaginary.rows = self->own;
  imaginary.values = imaginary.imaginary;
  for (int row = 0; row < self->own; row++)
    f[row] += sign * g[row];
  PetscCall(invert(self, f, h));
  rothe_share_update(imaginary.space->share, h);
  rothe_matrix_apply(&imaginary, h, f);
  for (int row = 0; row < self->own; row++)
    g[row] -= f[row];
  PetscCall(invert(self, g, y));
  for (int row = 0; row < self->own; row++)
    h[row] -= sign * y[row];
  return 0;
}

static PetscErrorCode apply_inverse(const weighted *self, Vec source, Vec target) {
  const PetscScalar *residual = NULL;
  PetscScalar *result = NULL;
  const size_t parts = self->parts, rows = self->matrix->rows;
  PetscCall(VecGetArrayRead(source, &residual));
  for (size_t part = 0; part < parts; part++)
    for (int row = 0; row < self->own; row++)
      self->in[part * rows + row] = residual[part * self->own + row] * self->weights[row];
  PetscCall(VecRestoreArrayRead(source, &residual));
  PetscCall(parts == 2 ? invert_complex(self) : invert(self, self->in, self->out));
  PetscCall(VecGetArrayWrite(target, &result));
  for (size_t part = 0; part < parts; part++)
    for (int row = 0; row < self->own; row++)
      result[part * self->own + row] = self->out[part * rows + row] * self->weights[row];
  return VecRestoreArrayWrite(target, &result);
}

static PetscErrorCode precondition(PC shell, Vec source, Vec target) {
  weighted *self = NULL;
  PetscBool repeated = PETSC_FALSE;
  PetscCall(PCShellGetContext(shell, &self));
  if (self->known[0])
    PetscCall(VecEqual(source, self->known[0], &repeated));
  self->known[0] = NULL;
  return repeated ? VecCopy(self->known[1], target) : apply_inverse(self, source, target);
}

static PetscErrorCode view(PC shell, PetscViewer viewer) {
  weighted *self = NULL;
  PetscCall(PCShellGetContext(shell, &self));
  return PCView(self->inverse, viewer);
}

/* Such a row is shorter than its owner's. */
static bool *find_incomplete(const rothe_matrix *a) {
  g_autofree double *lengths = g_new(double, a->rows);
  bool *incomplete = g_new(bool, a->rows);
  for (int row = 0; row < a->rows; row++)
    lengths[row] = a->row_start[row + 1] - a->row_start[row];
  rothe_share_update(a->space->share, lengths);
  for (int row = 0; row < a->rows; row++)
    incomplete[row] = a->row_start[row + 1] - a->row_start[row] < lengths[row];
  return incomplete;
}

PetscErrorCode weighted_create(weighted *self, const rothe_matrix *matrix, PC inverse) {
  MPI_Comm communicator = rows_communicator(matrix),
           of_inverse = PetscObjectComm((PetscObject)inverse);
  int ranks = 0;
  MPI_Comm_size(of_inverse, &ranks);
  const int own = own_rows(matrix), parts = matrix->imaginary ? 2 : 1;
  *self = (weighted){.matrix = matrix,
                     .own = own,
                     .parts = parts,
                     .inverse = inverse,
                     .overlaps = ranks == 1,
                     .weights = g_new(double, own),
                     .diagonal = g_new(double, own),
                     .incomplete = find_incomplete(matrix),
                     .in = g_new0(double, (size_t)parts * matrix->rows),
                     .out = g_new0(double, (size_t)parts * matrix->rows)};
  const int length = self->overlaps ? matrix->rows : own;
  PetscCall(VecCreateMPIWithArray(of_inverse, 1, length, PETSC_DETERMINE, NULL, &self->load));
  PetscCall(VecCreateMPIWithArray(of_inverse, 1, length, PETSC_DETERMINE, NULL, &self->answer));
  PetscCall(MatCreateShell(communicator, parts * own, parts * own, PETSC_DETERMINE, PETSC_DETERMINE,
                           self, &self->product));
  return MatShellSetOperation(self->product, MATOP_MULT, (void (*)(void))multiply);
}

PetscErrorCode weighted_destroy(weighted *self) {
  double **arrays[] = {&self->weights, &self->diagonal, &self->in, &self->out};
  for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
    g_clear_pointer(arrays[i], g_free);
  g_clear_pointer(&self->incomplete, g_free);
  PetscCall(VecDestroy(&self->load));
  PetscCall(VecDestroy(&self->answer));
  return MatDestroy(&self->product);
}

/* A row that has no diagonal is measured by its other entries. */
static double row_size(const rothe_matrix *a, int row) {
  double sum = 0;
  for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
    if (a->column[k] == row && a->values[k] != 0)
      return fabs(a->values[k]);
  for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
    sum += fabs(a->values[k]);
  return sum;
}

void weighted_prepare(weighted *self, const rothe_matrix *matrix) {
  self->matrix = matrix;
  for (int row = 0; row < self->own; row++)
    self->diagonal[row] = row_size(matrix, row);
}

/* The shell gets a prefix, so that the user's -pc options go to B. */
PetscErrorCode weighted_install(weighted *self, KSP method) {
  PC shell = NULL;
  PetscCall(KSPSetOperators(method, self->product, self->product));
  PetscCall(KSPGetPC(method, &shell));
  PetscCall(PCSetOptionsPrefix(shell, "weighted_"));
  PetscCall(PCSetType(shell, PCSHELL));
  PetscCall(PCShellSetContext(shell, self));
  PetscCall(PCShellSetView(shell, view));
  return PCShellSetApply(shell, precondition);
}
