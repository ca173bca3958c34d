/* Lists the ways to solve with a matrix, best first, and moves on when one fails. Each plugin is
   opened only when it is needed. The limits come from the measurements in the manual. */
#include "../common/survey.h"
#include "census.h"
#include "krylov/krylov.h"
#include <math.h>
#include <string.h>

typedef enum way { BAND, DIRECT, PIVOTING, CHOSEN, ONE_LEVEL, MULTILEVEL, WAYS } way;

static const char *const names[WAYS] = {[BAND] = "band",
                                        [DIRECT] = "multifrontal",
                                        [PIVOTING] = "umfpack",
                                        [ONE_LEVEL] = "ilu",
                                        [MULTILEVEL] = "multigrid"};

/* In numbers stored: a factor that is welcome, and one that is still better than no solution. */
static const double modest_factor = 4e7, largest_factor = 4e8;

/* In 3D, so few coupled unknowns are factorised at once. For more, a factorisation costs about one
   iteration for each hundred of them. */
static const double few_unknowns = 6000, unknowns_per_iteration = 100;

enum {
  SKIPS = 20,         /* matrices for which an iteration that has stalled is passed over */
  NARROW_BAND = 8,    /* degree times coupled fields, up to which a band beats fronts in 1D */
  RESTART = 40,       /* of GMRES */
  MANY_ROWS = 500000, /* beyond which fewer earlier solutions are kept for the first guess */
  GUESSES = 8,
  FEWER_GUESSES = 4
};

/* The user's own preconditioner is given up last, and the costlier iteration first. */
static const int most_iterations[WAYS] = {[CHOSEN] = 2000, [ONE_LEVEL] = 400, [MULTILEVEL] = 200};

typedef struct chooser {
  krylov iterative;
  rothe_context *context;
  rothe_instance plugins[WAYS];
  census counted; /* of this matrix */
  way ways[WAYS];
  int count, current;
  bool ready;           /* the current way is prepared */
  double stalled[WAYS]; /* the |alpha| at which each iteration last failed */
  int skips[WAYS];      /* how often it is still passed over */
  long iterations;      /* spent on this matrix */
} chooser;

static rothe_status create(void *state, rothe_context *context) {
  chooser *self = state;
  self->context = context;
  self->iterative = (krylov){.restart = RESTART};
  krylov_init(&self->iterative, context);

  return ROTHE_OK;
}

static bool iterates_by_default(way chosen) { return chosen == ONE_LEVEL || chosen == MULTILEVEL; }

static bool iterates(way chosen) { return chosen == CHOSEN || iterates_by_default(chosen); }

static double shift_of(const rothe_matrix *a) { return hypot(a->alpha[0], a->alpha[1]); }

static const char *name_of(const chooser *self, way chosen) {
  return chosen == CHOSEN ? rothe_chosen(self->context, ROTHE_PRECONDITIONER, NULL) : names[chosen];
}

/* In 3D, a matrix that stays is factorised once the iterations have cost more than that will.
   A network of fields fills a factor in 2D as a third dimension would. On flat cells the
   iterations are slow and the factor is small. */
static bool repays_factorizing(const chooser *self, const rothe_matrix *a) {
  const double size = self->counted.factor_size, unknowns = a->space->dofs * self->counted.coupled;
  if (a->space->mesh->dimension < 3 && !self->counted.has_network)
    return size <= fmax(modest_factor, 4.0 * a->row_start[a->rows] * (a->imaginary ? 4 : 1));
  return size <= modest_factor && (unknowns <= few_unknowns || self->counted.has_flat_cells ||
                                   self->iterations > unknowns / unknowns_per_iteration);
}

static void offer(chooser *self, way next) { self->ways[self->count++] = next; }

static void list_ways(chooser *self, const rothe_matrix *a) {
  const bool line = a->space->mesh->dimension == 1;
  self->count = self->current = 0;
  if (name_of(self, CHOSEN))
    offer(self, CHOSEN);
  if (line && a->space->degree * self->counted.joined <= NARROW_BAND) {
    offer(self, BAND);
    return;
  }
  const bool factorize = line || repays_factorizing(self, a);
  if (!factorize) {
    const bool multilevel = needs_coarse_levels(a);
    offer(self, multilevel ? MULTILEVEL : ONE_LEVEL);
    offer(self, multilevel ? ONE_LEVEL : MULTILEVEL);
  }
  if (factorize || self->counted.factor_size <= largest_factor) {
    offer(self, DIRECT);
    offer(self, line ? BAND : PIVOTING);
  }
}

static rothe_status prepare_way(chooser *self, way chosen, const rothe_matrix *matrix) {
  rothe_instance *plugin = &self->plugins[chosen];
  if (!plugin->self)
    ROTHE_TRY(rothe_open(self->context, iterates(chosen) ? ROTHE_PRECONDITIONER : ROTHE_SOLVER,
                         name_of(self, chosen), plugin));
  if (!iterates(chosen))
    return ((const rothe_solver *)plugin->descriptor)->prepare(plugin->self, matrix);
  self->iterative.preconditioner = *plugin;
  self->iterative.memory = matrix->rows > MANY_ROWS ? FEWER_GUESSES : GUESSES;
  self->iterative.max_iterations = most_iterations[chosen];
  return krylov_prepare(&self->iterative, matrix);
}

static void give_up_way(chooser *self, const rothe_matrix *matrix) {
  const way failed = self->ways[self->current++];
  if (!iterates(failed))
    return;
  self->stalled[failed] = shift_of(matrix);
  self->skips[failed] = SKIPS;
  if (failed == CHOSEN)
    rothe_notice(self->context, "the preconditioner '%s' has failed, so another solver takes over",
                 name_of(self, CHOSEN));
}

/* An iteration that has stalled is passed over at that step and longer ones, unless it is the last
   way. That ends after a while, since one bad state may have been the cause. */
static rothe_status prepare_next(chooser *self, const rothe_matrix *matrix) {
  for (;;) {
    const way next = self->ways[self->current];
    const bool last = self->current == self->count - 1;
    if (!last && self->skips[next] > 0 && shift_of(matrix) <= self->stalled[next]) {
      self->skips[next]--;
      self->current++;
      continue;
    }
    const rothe_status status = prepare_way(self, next, matrix);
    self->ready = status == ROTHE_OK;
    if (self->ready || status == ROTHE_INVALID || last)
      return status;
    give_up_way(self, matrix);
  }
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  chooser *self = state;
  self->iterations = 0;
  self->counted = take_census(matrix);
  list_ways(self, matrix);
  return prepare_next(self, matrix);
}

static rothe_status iterate(chooser *self, const rothe_matrix *matrix,
                            rothe_linear_problem *problem) {
  const int before = problem->iterations;
  problem->iterations = 0;
  const rothe_status status = krylov_solve(
      &self->iterative, matrix->symmetric ? conjugate_gradients : minimal_residuals, problem);
  self->iterations += problem->iterations;
  problem->iterations += before;
  return status;
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  chooser *self = state;
  if (!self->ready ||
      (iterates_by_default(self->ways[self->current]) && repays_factorizing(self, matrix))) {
    list_ways(self, matrix);
    ROTHE_TRY(prepare_next(self, matrix));
  }
  while (iterates(self->ways[self->current])) {
    const rothe_status status = iterate(self, matrix, problem);
    if (status == ROTHE_OK || self->current == self->count - 1)
      return status;
    memset(problem->x, 0, length_of(self->iterative.shape) * sizeof *problem->x);
    give_up_way(self, matrix);
    ROTHE_TRY(prepare_next(self, matrix));
  }
  const rothe_instance *solver = &self->plugins[self->ways[self->current]];
  return ((const rothe_solver *)solver->descriptor)->solve(solver->self, matrix, problem);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "auto"),
               .summary = "chooses a solver by dimension, size, symmetry and step",
               .state_size = sizeof(chooser), .create = create},
    .prepare = prepare,
    .solve = solve};
