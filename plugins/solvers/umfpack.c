/* UMFPACK reads our rows as columns, so it factorises the transpose and solves with that
 * transposed. */
#include <rothe/solver.h>
#include <umfpack.h>

typedef struct umfpack {
  double control[UMFPACK_CONTROL];
  void *symbolic, *numeric;
  unsigned long pattern;
  bool is_complex;
  rothe_array *indices, *reals; /* workspace of the solves */
} umfpack;

static rothe_status create(void *state, rothe_context *context) {
  umfpack *self = state;
  umfpack_di_defaults(self->control);
  self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  self->control[UMFPACK_IRSTEP] = 0; /* refinement would triple the cost of a solve */
  self->indices = rothe_work_array(context, sizeof(int));
  self->reals = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

static void free_numeric(umfpack *self) {
  (self->is_complex ? umfpack_zi_free_numeric : umfpack_di_free_numeric)(&self->numeric);
}

static void destroy(void *state) {
  umfpack *self = state;
  free_numeric(self);
  (self->is_complex ? umfpack_zi_free_symbolic : umfpack_di_free_symbolic)(&self->symbolic);
}

static rothe_status status_of(int code, const rothe_matrix *a) {
  if (code == UMFPACK_WARNING_singular_matrix)
    return rothe_fail(ROTHE_RETRY, "the matrix is singular");
  if (code == UMFPACK_ERROR_out_of_memory)
    return rothe_fail(ROTHE_FAILED, "UMFPACK has too little memory for %d unknowns", a->rows);
  return code < 0 ? rothe_fail(ROTHE_FAILED, "UMFPACK failed with status %d", code) : ROTHE_OK;
}

static rothe_status analyze(umfpack *self, const rothe_matrix *a) {
  destroy(self);
  self->pattern = 0;
  self->is_complex = a->imaginary;
  self->control[UMFPACK_ORDERING] =
      a->space->mesh->dimension == 3 ? UMFPACK_ORDERING_CHOLMOD : UMFPACK_ORDERING_AMD;
  ROTHE_TRY(status_of(
      self->is_complex ? umfpack_zi_symbolic(a->rows, a->rows, a->row_start, a->column, a->values,
                                             a->imaginary, &self->symbolic, self->control, NULL)
                       : umfpack_di_symbolic(a->rows, a->rows, a->row_start, a->column, a->values,
                                             &self->symbolic, self->control, NULL),
      a));
  self->pattern = a->pattern;
  return ROTHE_OK;
}

static rothe_status prepare(void *state, const rothe_matrix *a) {
  umfpack *self = state;
  if (self->pattern != a->pattern || self->is_complex != (a->imaginary != NULL))
    ROTHE_TRY(analyze(self, a));
  free_numeric(self);
  return status_of(self->is_complex
                       ? umfpack_zi_numeric(a->row_start, a->column, a->values, a->imaginary,
                                            self->symbolic, &self->numeric, self->control, NULL)
                       : umfpack_di_numeric(a->row_start, a->column, a->values, self->symbolic,
                                            &self->numeric, self->control, NULL),
                   a);
}

static rothe_status solve(void *state, const rothe_matrix *a, rothe_linear_problem *problem) {
  umfpack *self = state;
  const size_t n = a->rows;
  int *indices = rothe_array_resize(self->indices, n);
  double *reals = rothe_array_resize(self->reals, self->is_complex ? 4 * n : n);
  return status_of(
      self->is_complex
          ? umfpack_zi_wsolve(UMFPACK_Aat, a->row_start, a->column, a->values, a->imaginary,
                              problem->x, problem->x + n, problem->b, problem->b + n, self->numeric,
                              self->control, NULL, indices, reals)
          : umfpack_di_wsolve(UMFPACK_Aat, a->row_start, a->column, a->values, problem->x,
                              problem->b, self->numeric, self->control, NULL, indices, reals),
      a);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "umfpack"),
               .summary = "multifrontal sparse LU", .source = "Davis 2004",
               .licence = "GPL-2.0-or-later", .state_size = sizeof(umfpack), .create = create,
               .destroy = destroy},
    .prepare = prepare,
    .solve = solve};
