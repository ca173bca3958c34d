/* The iteration of newton.h, with the convergence test of Hairer and Wanner (1996, IV.8). */
#include "system/system.h"
#include <math.h>
#include <rothe/newton.h>

enum { MAX_ITERATIONS = 8, MAX_FIXED_ITERATIONS = 300, UNLIMITED = -1 };

/* The part of the tolerance left to the iteration. It is small because a step is often far more
   exact than its estimate says, and because these errors add up unseen. */
static const double newton_share = 0.03;
static const double rounding = 1e-14; /* relative to the solution */
/* Factorisations are kept while the contraction, and the change of the step, stay below this. */
static const double good_contraction = 0.2;
/* What is assumed of a new J, and the best that is believed of an old one. */
static const double unknown_contraction = 0.5, least_contraction = 1e-3;
/* Updates that shrink by less than this have stalled. That is put down to rounding if they are
   within a factor of it, or a small part of what the iteration may leave. */
static const double stalled_contraction = 0.9, magnified_rounding = 1e3, negligible_share = 1e-2;
static const double least_relaxation = 1.0 / 32;

struct rothe_newton {
  /* What the factorisations were made for, and how well they served last. */
  struct {
    int formula; /* 0 for none */
    double length, contraction;
    bool measured; /* the contraction was, in the last solve; otherwise it is a guess */
  } held;
  rothe_vector *rate, *residual, *update, *reference; /* for a single stage */
};

typedef struct solve {
  rothe_newton *newton;
  rothe_system *system;
  rothe_equations *equations;
  bool fixed; /* the step cannot be shortened */
} solve;

rothe_newton *rothe_newton_new(rothe_context *context) {
  rothe_newton *self = rothe_array_resize(rothe_work_array(context, sizeof *self), 1);
  rothe_history_scalars(context, &self->held, sizeof self->held);
  self->rate = rothe_work_vector(context);
  self->residual = rothe_work_vector(context);
  self->update = rothe_work_vector(context);
  self->reference = rothe_work_vector(context);
  return self;
}

static rothe_status renew(const solve *self) {
  self->newton->held.formula = self->equations->formula;
  self->newton->held.length = self->equations->length;
  self->newton->held.contraction = unknown_contraction;
  return self->equations->linearize(self->equations->self, self->system);
}

static rothe_status correct(const solve *self, double relaxation) {
  rothe_equations *equations = self->equations;
  equations->matrix_length = self->newton->held.length;
  ROTHE_TRY(equations->find_update(equations->self, self->system, equations->matrix_length));
  equations->apply_update(equations->self, relaxation);
  return ROTHE_OK;
}

/* The error that is left after `more` further iterations, if each contracts alike. */
static double error_left(double size, double contraction, int more) {
  return contraction < 1 ? size * pow(contraction, more + 1) / (1 - contraction) : INFINITY;
}

typedef enum verdict { CONVERGED, GO_ON, TOO_SLOW } verdict;

static double noise_of(const rothe_system *system) {
  return rounding / rothe_relative_tolerance(system);
}

/* Takes note of the last update. Without a limit on their number, iterations go on while they gain
   enough for a new J not to pay. */
static verdict judge(const rothe_system *system, rothe_iteration *self, double earlier_size) {
  const double size = self->update_size, noise = noise_of(system);
  if (self->count > 1)
    self->contraction = size / earlier_size;
  if (size <= noise || error_left(size, self->contraction, 0) <= self->goal)
    return CONVERGED;
  if (self->count == 1)
    return GO_ON;
  if (self->contraction > stalled_contraction &&
      size <= fmax(magnified_rounding * noise, negligible_share * newton_share))
    return CONVERGED;
  if (self->most_iterations == UNLIMITED)
    return self->contraction > 2 * good_contraction && self->count > 1 + (self->contraction < 1)
               ? TOO_SLOW
               : GO_ON;
  return error_left(size, self->contraction, self->most_iterations - self->count) <= self->goal
             ? GO_ON
             : TOO_SLOW;
}

static rothe_status no_convergence(void) {
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

rothe_status rothe_iterate(rothe_system *system, rothe_iteration *iteration) {
  verdict found = GO_ON;
  for (iteration->count = 1; found == GO_ON && iteration->count <= iteration->most_iterations;
       iteration->count++) {
    const double earlier_size = iteration->update_size;
    ROTHE_TRY(iteration->improve(iteration->self, system, iteration));
    found = judge(system, iteration, earlier_size);
  }
  return found == CONVERGED ? ROTHE_OK : no_convergence();
}

/* Where a fresh J does not help and the step cannot be shortened, only a share of each update is
   taken. The iteration then contracts by 1 - share at best. The share is halved if it has not
   gained an eighth of that, and otherwise regained slowly. */
static double relax(double share, double contraction) {
  const double least_gain = 1.0 / 8, regain = 1.3;
  return contraction > 1 - least_gain * share ? fmax(share / 2, least_relaxation)
                                              : fmin(regain * share, 1);
}

/* With a fixed step nothing says how exact the step is, so the iteration goes on until rounding, or
   a kink in F, stalls it. */
static rothe_status iterate(const solve *self, bool fresh) {
  const rothe_equations *equations = self->equations;
  rothe_newton *newton = self->newton;
  rothe_iteration progress = {.most_iterations = self->fixed ? UNLIMITED : MAX_ITERATIONS};
  const double share = self->fixed && !equations->inexact ? 0 : newton_share;
  double relaxation = 1;
  for (int total = 0; total < MAX_FIXED_ITERATIONS; total++) {
    const double earlier_size = progress.update_size;
    ROTHE_TRY(correct(self, relaxation));
    progress.count++;
    progress.update_size = equations->update_size(equations->self, self->system, total == 0);
    progress.contraction = newton->held.contraction;
    progress.goal = fmax(noise_of(self->system), share);
    const verdict found = judge(self->system, &progress, earlier_size);
    newton->held.measured = progress.count > 1;
    newton->held.contraction = progress.contraction;
    if (found == CONVERGED)
      return ROTHE_OK;
    if (found == GO_ON)
      continue;
    if (fresh && !self->fixed)
      break;
    if (newton->held.contraction >= 1)
      equations->apply_update(equations->self, -relaxation);
    if (fresh)
      relaxation = relax(relaxation, newton->held.contraction);
    ROTHE_TRY(renew(self));
    fresh = true;
    progress.count = 0;
  }
  return no_convergence();
}

/* A shift that belongs to another length slows the iteration by their relative difference. */
static bool keep_factorizations(const solve *self) {
  rothe_newton *newton = self->newton;
  if (newton->held.formula != self->equations->formula || !rothe_is_linearized(self->system))
    return false;
  const double mismatch = fabs(newton->held.length / self->equations->length - 1);
  if (mismatch > good_contraction ||
      (newton->held.measured && newton->held.contraction > good_contraction))
    return false;
  /* J has aged since the contraction was measured, so trust that less with each solve, until a
     second iteration measures it again. */
  newton->held.contraction =
      fmax(mismatch, fmin(fmax(2 * newton->held.contraction, least_contraction), 1));
  return true;
}

/* Whether M and J are exact and constant, so that one iteration is enough. */
static bool is_linear(const rothe_system *system) {
  const model *weak = system->core->discrete->weak;
  return !(weak->traits & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS)) &&
         !weak->options.linear_part;
}

rothe_status rothe_solve_equations(rothe_newton *newton, rothe_system *system,
                                   const rothe_step *step, rothe_equations *equations) {
  const solve self = {newton, system, equations, step->fixed};
  const bool linear = is_linear(system);
  const bool kept = !linear && !step->first && keep_factorizations(&self);
  if (!kept)
    ROTHE_TRY(renew(&self));
  const rothe_status status = linear ? correct(&self, 1) : iterate(&self, !kept);
  if (status != ROTHE_OK)
    newton->held.formula = 0;
  return status;
}

typedef struct single_stage {
  rothe_newton *newton;
  const rothe_stage *stage;
  rothe_vector *u;
} single_stage;

static const rothe_vector *stage_rate(const single_stage *self) {
  const double alpha = self->stage->alpha;
  rothe_add(self->newton->rate, alpha, self->u, -alpha, self->stage->base);
  return self->newton->rate;
}

static rothe_status linearize_stage(void *data, rothe_system *system) {
  const single_stage *self = data;
  return rothe_linearize(system, self->stage->time, self->u, stage_rate(self));
}

static rothe_status find_stage_update(void *data, rothe_system *system, double matrix_length) {
  const single_stage *self = data;
  rothe_vector *residual = self->newton->residual;
  ROTHE_TRY(rothe_residual(system, self->stage->time, self->u, stage_rate(self), residual));
  if (self->stage->load)
    rothe_add(residual, 1, residual, 1, self->stage->load);
  return rothe_solve(system, 1 / matrix_length, residual, self->newton->update);
}

static void apply_stage_update(void *data, double share) {
  const single_stage *self = data;
  rothe_add(self->u, 1, self->u, share, self->newton->update);
}

static double stage_update_size(void *data, rothe_system *system, bool first) {
  const single_stage *self = data;
  if (first)
    rothe_copy(self->newton->reference, self->u);
  return rothe_error_norm(system, self->newton->update, self->newton->reference);
}

rothe_status rothe_solve_stage(rothe_newton *newton, rothe_system *system, const rothe_step *step,
                               rothe_stage *stage, rothe_vector *u) {
  rothe_equations equations = {.size = sizeof equations,
                               .self = &(single_stage){newton, stage, u},
                               .formula = -1,
                               .length = 1 / stage->alpha,
                               .linearize = linearize_stage,
                               .find_update = find_stage_update,
                               .apply_update = apply_stage_update,
                               .update_size = stage_update_size};
  ROTHE_TRY(rothe_solve_equations(newton, system, step, &equations));
  stage->matrix_alpha = 1 / equations.matrix_length;
  return ROTHE_OK;
}
