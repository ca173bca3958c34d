/* Sparse Cholesky factorisation. A step so long that the matrix is not positive definite is
 * retried. */
#include "../common/suitesparse.h"
#include <cholmod.h>
#include <rothe/solver.h>
#include <string.h>

extern const rothe_solver rothe_plugin_entry;

typedef struct cholesky {
  cholmod_common common;
  cholmod_factor *factor;
  cholmod_dense *solution, *work[2];
  unsigned long pattern;
  bool started;
} cholesky;

static rothe_status create(void *state, rothe_context *context) {
  cholesky *self = state;
  (void)context;
  self->started = cholmod_start(&self->common);
  self->common.print = 0;
  self->common.final_ll = true; /* LDL' would accept an indefinite matrix without pivoting */
  self->common.supernodal_switch = 100; /* below it, supernodal solves cost more than they save */
  return ROTHE_OK;
}

static void destroy(void *state) {
  cholesky *self = state;
  if (!self->started)
    return;
  cholmod_free_factor(&self->factor, &self->common);
  cholmod_free_dense(&self->solution, &self->common);
  cholmod_free_dense(&self->work[0], &self->common);
  cholmod_free_dense(&self->work[1], &self->common);
  cholmod_finish(&self->common);
}

static rothe_status lack_room(const cholesky *self) {
  if (self->common.status == CHOLMOD_TOO_LARGE)
    return rothe_fail(ROTHE_FAILED, "the factor has more entries than CHOLMOD can count");
  return rothe_lack_memory(&rothe_plugin_entry.plugin,
                           self->factor ? self->common.lnz * sizeof(double) : 0);
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  cholesky *self = state;
  cholmod_sparse view = {.nrow = matrix->rows,
                         .ncol = matrix->rows,
                         .nzmax = matrix->row_start[matrix->rows],
                         .p = (void *)matrix->row_start,
                         .i = (void *)matrix->column,
                         .x = (void *)matrix->values,
                         .stype = -1,
                         .itype = CHOLMOD_INT,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE,
                         .sorted = true,
                         .packed = true};
  if (!matrix->symmetric || matrix->imaginary)
    return rothe_fail(ROTHE_FAILED, "cholmod needs a real symmetric matrix");
  const library_call call = enter_library(&rothe_plugin_entry.plugin);
  if (self->pattern != matrix->pattern) {
    cholmod_free_factor(&self->factor, &self->common);
    self->factor = cholmod_analyze(&view, &self->common);
    self->pattern = self->factor ? matrix->pattern : 0;
  }
  const bool factorized = self->factor && cholmod_factorize(&view, self->factor, &self->common);
  leave_library(&call);
  if (!factorized)
    return lack_room(self);
  return self->factor->minor < self->factor->n
             ? rothe_fail(ROTHE_RETRY, "the matrix is not positive definite")
             : ROTHE_OK;
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  cholesky *self = state;
  cholmod_dense right = {.nrow = matrix->rows,
                         .ncol = 1,
                         .nzmax = matrix->rows,
                         .d = matrix->rows,
                         .x = (void *)problem->b,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE};
  if (!cholmod_solve2(CHOLMOD_A, self->factor, &right, NULL, &self->solution, NULL, &self->work[0],
                      &self->work[1], &self->common))
    return rothe_lack_memory(&rothe_plugin_entry.plugin, 3.0 * matrix->rows * sizeof(double));
  memcpy(problem->x, self->solution->x, matrix->rows * sizeof(double));
  return ROTHE_OK;
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "cholmod"),
               .summary = "sparse Cholesky factorisation",
               .source = "Chen, Davis, Hager and Rajamanickam 2008", .licence = "GPL-2.0-or-later",
               .refuses = ROTHE_UNSYMMETRIC | ROTHE_COMPLEX_SHIFTS, .state_size = sizeof(cholesky),
               .create = create, .destroy = destroy},
    .prepare = prepare,
    .solve = solve};
