/* KLU reads our rows as columns, so it factorises the transpose and solves with that transposed. */
#include "interleave.h"
#include <klu.h>
#include <rothe/memory.h>
#include <rothe/solver.h>
#include <string.h>

extern const rothe_solver rothe_plugin_entry;

typedef struct klu {
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
  unsigned long pattern;
  bool is_complex;
  double pivot_ratio; /* smallest over largest pivot when the pivots were chosen */
  rothe_array *pairs;
} klu;

static rothe_status create(void *state, rothe_context *context) {
  klu *self = state;
  klu_defaults(&self->common);
  self->common.btf = 0; /* the pattern is symmetric */
  self->pairs = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

static void free_numeric(klu *self) {
  (self->is_complex ? klu_z_free_numeric : klu_free_numeric)(&self->numeric, &self->common);
}

static void destroy(void *state) {
  klu *self = state;
  free_numeric(self);
  klu_free_symbolic(&self->symbolic, &self->common);
}

static double pivot_ratio(klu *self) {
  (self->is_complex ? klu_z_rcond : klu_rcond)(self->symbolic, self->numeric, &self->common);
  return self->common.rcond;
}

/* The old pivots save a search, and serve while none of them has become much smaller. */
static bool refactorize(klu *self, int *starts, int *indices, double *values) {
  return self->numeric &&
         (self->is_complex ? klu_z_refactor : klu_refactor)(starts, indices, values, self->symbolic,
                                                            self->numeric, &self->common) &&
         pivot_ratio(self) > 1e-2 * self->pivot_ratio;
}

static double factor_bytes(const klu *self) {
  return (self->symbolic->lnz + self->symbolic->unz) *
         (sizeof(int) + (self->is_complex ? 2 : 1) * sizeof(double));
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  klu *self = state;
  int *starts = (int *)matrix->row_start, *indices = (int *)matrix->column;
  if (self->pattern != matrix->pattern || self->is_complex != (matrix->imaginary != NULL)) {
    destroy(self);
    self->symbolic = klu_analyze(matrix->rows, starts, indices, &self->common);
    self->pattern = self->symbolic ? matrix->pattern : 0;
    self->is_complex = matrix->imaginary;
  }
  double *values = self->is_complex ? interleave(self->pairs, starts[matrix->rows], matrix->values,
                                                 matrix->imaginary)
                                    : (double *)matrix->values;
  if (refactorize(self, starts, indices, values))
    return ROTHE_OK;
  free_numeric(self);
  if (self->symbolic)
    self->numeric = (self->is_complex ? klu_z_factor : klu_factor)(starts, indices, values,
                                                                   self->symbolic, &self->common);
  if (!self->numeric && self->common.status == KLU_SINGULAR)
    return rothe_fail(ROTHE_RETRY, "the matrix is singular");
  if (!self->numeric)
    return rothe_lack_memory(&rothe_plugin_entry.plugin, self->symbolic ? factor_bytes(self) : 0);
  self->pivot_ratio = pivot_ratio(self);
  return ROTHE_OK;
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  klu *self = state;
  const int n = matrix->rows;
  if (self->is_complex) {
    double *pairs = interleave(self->pairs, n, problem->b, problem->b + n);
    klu_z_tsolve(self->symbolic, self->numeric, n, 1, pairs, 0, &self->common);
    separate(n, pairs, problem->x);
  } else {
    memcpy(problem->x, problem->b, n * sizeof(double));
    klu_tsolve(self->symbolic, self->numeric, n, 1, problem->x, &self->common);
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "klu"),
               .summary = "sparse LU without dense kernels, best for small systems",
               .source = "Davis and Palamadai Natarajan 2010", .licence = "LGPL-2.1-or-later",
               .state_size = sizeof(klu), .create = create, .destroy = destroy},
    .prepare = prepare,
    .solve = solve};
