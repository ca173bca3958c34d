/* UMFPACK reads our rows as columns, so it factorises the transpose and solves with that
 * transposed. Its interface with int stops at factors of 2 GB, so the pattern is widened. */
#include "../common/suitesparse.h"
#include <rothe/solver.h>
#include <umfpack.h>

extern const rothe_solver rothe_plugin_entry;

typedef struct umfpack {
  double control[UMFPACK_CONTROL];
  void *symbolic, *numeric;
  unsigned long pattern;
  bool is_complex;
  double factor_bytes; /* as the analysis foresees them, or 0 */
  rothe_array *starts, *columns;
  rothe_array *indices, *reals; /* workspace of the solves */
} umfpack;

static rothe_status create(void *state, rothe_context *context) {
  umfpack *self = state;
  umfpack_dl_defaults(self->control);
  self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  self->control[UMFPACK_IRSTEP] = 0; /* refinement would triple the cost of a solve */
  self->starts = rothe_work_array(context, sizeof(SuiteSparse_long));
  self->columns = rothe_work_array(context, sizeof(SuiteSparse_long));
  self->indices = rothe_work_array(context, sizeof(SuiteSparse_long));
  self->reals = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

static void free_numeric(umfpack *self) {
  (self->is_complex ? umfpack_zl_free_numeric : umfpack_dl_free_numeric)(&self->numeric);
}

static void destroy(void *state) {
  umfpack *self = state;
  free_numeric(self);
  (self->is_complex ? umfpack_zl_free_symbolic : umfpack_dl_free_symbolic)(&self->symbolic);
}

static rothe_status status_of(const umfpack *self, SuiteSparse_long code) {
  if (code == UMFPACK_WARNING_singular_matrix)
    return rothe_fail(ROTHE_RETRY, "the matrix is singular");
  if (code == UMFPACK_ERROR_out_of_memory || code == UMFPACK_ERROR_ordering_failed)
    return rothe_lack_memory(&rothe_plugin_entry.plugin, self->factor_bytes);
  return code < 0 ? rothe_fail(ROTHE_FAILED, "UMFPACK failed with status %d", (int)code) : ROTHE_OK;
}

static const SuiteSparse_long *widen(rothe_array *wide, const int *indices, size_t count) {
  SuiteSparse_long *copy = rothe_array_resize(wide, count);
  for (size_t k = 0; k < count; k++)
    copy[k] = indices[k];
  return copy;
}

static rothe_status analyze(umfpack *self, const rothe_matrix *a) {
  destroy(self);
  self->pattern = 0;
  self->factor_bytes = 0;
  self->is_complex = a->imaginary;
  self->control[UMFPACK_ORDERING] =
      a->space->mesh->dimension == 3 ? UMFPACK_ORDERING_CHOLMOD : UMFPACK_ORDERING_AMD;
  const SuiteSparse_long *starts = widen(self->starts, a->row_start, (size_t)a->rows + 1);
  const SuiteSparse_long *columns = widen(self->columns, a->column, a->row_start[a->rows]);
  double info[UMFPACK_INFO];
  const library_call call = enter_library(&rothe_plugin_entry.plugin);
  const SuiteSparse_long code =
      self->is_complex ? umfpack_zl_symbolic(a->rows, a->rows, starts, columns, a->values,
                                             a->imaginary, &self->symbolic, self->control, info)
                       : umfpack_dl_symbolic(a->rows, a->rows, starts, columns, a->values,
                                             &self->symbolic, self->control, info);
  leave_library(&call);
  ROTHE_TRY(status_of(self, code));
  self->factor_bytes = info[UMFPACK_SYMMETRIC_LUNZ] * (self->is_complex ? 2 : 1) * sizeof(double);
  self->pattern = a->pattern;
  return ROTHE_OK;
}

static rothe_status prepare(void *state, const rothe_matrix *a) {
  umfpack *self = state;
  if (self->pattern != a->pattern || self->is_complex != (a->imaginary != NULL))
    ROTHE_TRY(analyze(self, a));
  free_numeric(self);
  const SuiteSparse_long *starts = self->starts->data, *columns = self->columns->data;
  return status_of(self,
                   self->is_complex
                       ? umfpack_zl_numeric(starts, columns, a->values, a->imaginary,
                                            self->symbolic, &self->numeric, self->control, NULL)
                       : umfpack_dl_numeric(starts, columns, a->values, self->symbolic,
                                            &self->numeric, self->control, NULL));
}

static rothe_status solve(void *state, const rothe_matrix *a, rothe_linear_problem *problem) {
  umfpack *self = state;
  const size_t n = a->rows;
  SuiteSparse_long *indices = rothe_array_resize(self->indices, n);
  double *reals = rothe_array_resize(self->reals, self->is_complex ? 4 * n : n);
  return status_of(self,
                   self->is_complex
                       ? umfpack_zl_wsolve(UMFPACK_Aat, self->starts->data, self->columns->data,
                                           a->values, a->imaginary, problem->x, problem->x + n,
                                           problem->b, problem->b + n, self->numeric, self->control,
                                           NULL, indices, reals)
                       : umfpack_dl_wsolve(UMFPACK_Aat, self->starts->data, self->columns->data,
                                           a->values, problem->x, problem->b, self->numeric,
                                           self->control, NULL, indices, reals));
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "umfpack"),
               .summary = "multifrontal sparse LU", .source = "Davis 2004",
               .licence = "GPL-2.0-or-later", .state_size = sizeof(umfpack), .create = create,
               .destroy = destroy},
    .prepare = prepare,
    .solve = solve};
