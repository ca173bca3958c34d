/* Chooses PETSc's preconditioner for a matrix, and moves on to the next when one fails. */
#include "engine.h"

#include "../../common/survey.h"
#include "iteration.h"
#include "library.h"
#include "rows.h"
#include <glib.h>

/* Unknowns up to which a factorisation comes first, and up to which it is the last resort. */
static const double modest[] = {0, INFINITY, 1e6, 6e3}, largest[] = {0, INFINITY, 1e7, 4e5};

enum { METHODS = 3, SKIPS = 20 };

struct engine {
  petsc_choices choices;
  const rothe_context *context;
  PetscOptions options;
  bool reported; /* the unused options */

  petsc_method methods[METHODS];
  int count, current;
  int skips[METHOD_NAMED]; /* how often a method that failed is still passed over */

  petsc_method built; /* what the objects below are for; METHOD_AUTO if there are none */
  unsigned long pattern;
  Mat real;
  PC inverse;
  iteration krylov;
};

/* PETSc's thresholds for pivots are absolute, and would depend on the user's units. Its code for
   rows of equal pattern cannot follow our ordering. */
#define ILU(prefix)                                                                                \
  " -mat_no_inode -" prefix "pc_type ilu -" prefix "pc_factor_zeropivot 0 -" prefix                \
  "pc_factor_mat_ordering_type backwards"

/* Algebraic multigrid does not suit hierarchical functions, so it gets the linear ones, and ILU
   smooths the rest. */
static const char *options_of(petsc_method method, const rothe_matrix *a) {
  if (method == METHOD_ILU)
    return ILU("");
  if (method == METHOD_NAMED)
    return ILU("sub_");
  if (method == METHOD_MUMPS)
    return "-pc_type lu -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 100";
  if (a->space->degree == 1)
    return "-pc_type hypre";
  return "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin both -mg_coarse_pc_type hypre"
         " -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type asm" ILU(
             "mg_levels_sub_");
}

static void offer(engine *self, petsc_method method) { self->methods[self->count++] = method; }

static void list_methods(engine *self, const rothe_matrix *a) {
  const rothe_share *share = a->space->share;
  const double unknowns = share ? (double)share->all_dofs * a->space->fields : a->rows;
  const int dimension = a->space->mesh->dimension;
  self->count = self->current = 0;
  if (self->choices.method != METHOD_AUTO || unknowns <= modest[dimension]) {
    offer(self, self->choices.method != METHOD_AUTO ? self->choices.method : METHOD_MUMPS);
    return;
  }
  double multilevel = needs_coarse_levels(a);
  rothe_share_maximum(share, 1, &multilevel);
  offer(self, multilevel > 0 ? METHOD_BOOMERAMG : METHOD_ILU);
  offer(self, multilevel > 0 ? METHOD_ILU : METHOD_BOOMERAMG);
  if (unknowns <= largest[dimension])
    offer(self, METHOD_MUMPS);
  while (self->current < self->count - 1 && self->skips[self->methods[self->current]] > 0)
    self->skips[self->methods[self->current++]]--;
}

static PetscErrorCode dismantle(engine *self) {
  self->built = METHOD_AUTO;
  PetscCall(iteration_destroy(&self->krylov));
  PetscCall(PCDestroy(&self->inverse));
  return MatDestroy(&self->real);
}

static PetscErrorCode add_linear_level(PC inverse, const rothe_matrix *a) {
  PetscBool multigrid = PETSC_FALSE;
  Mat injection = NULL;
  PetscCall(PetscObjectTypeCompare((PetscObject)inverse, PCMG, &multigrid));
  if (!multigrid)
    return 0;
  PetscCall(rows_linear_injection(a, &injection));
  PetscCall(PCMGSetInterpolation(inverse, 1, injection));
  return MatDestroy(&injection);
}

/* The preconditioner gets the matrix `seen`. */
static PetscErrorCode build(engine *self, petsc_method method, const rothe_matrix *a,
                            const rothe_matrix *seen) {
  PetscCall(dismantle(self));
  PetscCall(library_set_options(self->options, options_of(method, a), self->choices.options));
  PetscCall(rows_create(seen, &self->real));
  if (method == METHOD_ILU && a->space->share)
    PetscCall(rows_attach_order(a, self->real));
  PetscCall(PCCreate(rows_communicator(seen), &self->inverse));
  PetscCall(PCSetOperators(self->inverse, self->real, self->real));
  PetscCall(PCSetFromOptions(self->inverse));
  PetscCall(add_linear_level(self->inverse, a));
  PetscCall(iteration_create(&self->krylov, a, self->inverse, self->choices.max_iterations));
  self->built = method;
  self->pattern = a->pattern;
  return 0;
}

/* A factorisation that has failed gives infinities, which the solve then finds on every rank. */
static PetscErrorCode prepare_current(engine *self, const rothe_matrix *a) {
  const petsc_method method = self->methods[self->current];
  rothe_space space;
  const rothe_matrix seen = method == METHOD_ILU ? rows_overlapping(a, &space) : *a;
  if (self->built != method || self->pattern != a->pattern ||
      (self->krylov.system.parts == 2) != (a->imaginary != NULL))
    PetscCall(build(self, method, a, &seen));
  PetscCall(rows_fill(&seen, self->krylov.system.incomplete, self->real));
  weighted_prepare(&self->krylov.system, a);
  PetscCall(PCSetUp(self->inverse));
  return PCSetUpOnBlocks(self->inverse);
}

static PetscErrorCode solve_in_turn(engine *self, const rothe_matrix *a,
                                    rothe_linear_problem *problem, bool *converged) {
  PetscCall(iteration_solve(&self->krylov, problem, converged));
  while (!*converged && self->current < self->count - 1) {
    self->skips[self->methods[self->current++]] = SKIPS;
    PetscCall(prepare_current(self, a));
    PetscCall(iteration_solve(&self->krylov, problem, converged));
  }
  if (!*converged) /* a failed factorisation would stay marked as one */
    self->built = METHOD_AUTO;
  return 0;
}

/* PETSc reads options as late as in a solve, so this solver's stand in for the global ones. */
static rothe_status leave(PetscErrorCode code) {
  const PetscErrorCode popped = PetscOptionsPop();
  return library_status(code ? code : popped);
}

static rothe_status prepare(engine *self, const rothe_matrix *matrix) {
  list_methods(self, matrix);
  ROTHE_TRY(library_status(PetscOptionsPush(self->options)));
  return leave(prepare_current(self, matrix));
}

static rothe_status solve(engine *self, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  bool converged = false;
  ROTHE_TRY(library_status(PetscOptionsPush(self->options)));
  ROTHE_TRY(leave(solve_in_turn(self, matrix, problem, &converged)));
  if (!self->reported && problem->iterations > 0)
    ROTHE_TRY(
        library_status(library_report_unused(self->options, self->choices.options, self->context)));
  self->reported |= problem->iterations > 0;
  return converged
             ? ROTHE_OK
             : rothe_fail(ROTHE_RETRY,
                          "PETSc has not converged in %d iterations, or the matrix is singular",
                          problem->iterations);
}

/* A preconditioner that the user names is the only one tried, with the defaults that suit it. */
static PetscErrorCode read_preconditioner(engine *self) {
  char type[64] = "";
  PetscCall(PetscOptionsCreate(&self->options));
  PetscCall(library_set_options(self->options, NULL, self->choices.options));
  PetscCall(PetscOptionsGetString(self->options, NULL, "-pc_type", type, sizeof type, NULL));
  if (*type)
    self->choices.method = g_str_equal(type, PCLU) || g_str_equal(type, PCCHOLESKY) ? METHOD_MUMPS
                           : g_str_equal(type, PCMG) ? METHOD_BOOMERAMG
                                                     : METHOD_NAMED;
  return 0;
}

static rothe_status create(const petsc_choices *choices, rothe_context *context, engine **result) {
  g_autofree char *options = NULL;
  ROTHE_TRY(library_expand_options(choices->options, &options));
  ROTHE_TRY(library_start(options));
  *result = g_new(engine, 1);
  **result = (engine){.choices = *choices, .context = context};
  (*result)->choices.options = g_intern_string(options);
  return library_status(read_preconditioner(*result));
}

static void engine_free(engine *self) {
  (void)dismantle(self);
  (void)PetscOptionsDestroy(&self->options);
  g_free(self);
}

ROTHE_API const petsc_engine rothe_petsc_engine = {create, engine_free, prepare, solve};
