/* The deviation estimator (Bornemann 1991, 6.4): the residual r of the finished step against the
   functions b of the next degree, through the diagonal of M / tau - J.

     r = F_b(t, u) - M_bh u',      (M_bb / tau - J_bb) e = r + M_bb e_old / tau.

   The paper adds the residual against the element space h, through the preconditioner. Here the
   run's solver removes that part: u' solves M_hh u' = F_h(t, u), and u is moved onto its algebraic
   equations. So r holds no time error, whichever integrator made u. The last step's deviation e_old
   belongs to the data of this one; without it the estimate would vanish with tau. */
#include "surplus.h"

#include <math.h>
#include <string.h>

/* One implicit Euler step would damp a large e_old, as after rough data, far too little. */
enum { SUBSTEPS = 4 };
/* The frozen M of a varying capacity is that of an earlier time. */
enum { VARYING_MASS_SWEEPS = 3 };

typedef struct deviation {
  unsigned traits;
  /* u + e at the start of the step and at the end of its last attempt. */
  rothe_vector *accepted, *attempted;
  struct {
    double accepted, attempted;
    double length; /* of that attempt; 0 if there is none */
  } times;
  rothe_vector *rate, *residual, *right, *change;
  surplus_solver rows;
} deviation;

static rothe_status create(void *state, rothe_context *context) {
  deviation *self = state;
  self->traits = rothe_traits(context);
  self->accepted = rothe_history_vector(context, ROTHE_STATE);
  self->attempted = rothe_history_vector(context, ROTHE_STATE);
  rothe_history_scalars(context, &self->times, sizeof self->times);
  rothe_vector **work[] = {&self->rate, &self->residual, &self->right, &self->change};
  for (size_t i = 0; i < sizeof work / sizeof *work; i++)
    *work[i] = rothe_work_vector(context);
  surplus_solver_create(&self->rows, context);
  return ROTHE_OK;
}

static bool is_zero(const rothe_space *space, const rothe_vector *vector) {
  const double *entries = rothe_const_entries(vector);
  double found = 0;
  for (int row = 0; found == 0 && row < space->enriched_dofs * space->fields; row++)
    found = entries[row] != 0;
  rothe_share_maximum(space->share, 1, &found);
  return found == 0;
}

/* History is zero on each mesh that the initial data are interpolated on, with their surplus. An
   attempt was accepted if the run has gone on from its end. */
static void catch_up(deviation *self, const rothe_space *space, const rothe_estimate *request) {
  if (fabs(request->time - self->times.attempted) < self->times.length / 100)
    rothe_swap(self->accepted, self->attempted);
  else if (is_zero(space, self->accepted))
    rothe_copy(self->accepted, request->start);
  else
    return;
  self->times.accepted = request->time;
  self->times.length = 0;
}

/* A Newton step on the equations with capacity 0, which an integrator meets only roughly. */
static rothe_status meet_constraints(deviation *self, rothe_system *system, double time,
                                     rothe_vector *u) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  ROTHE_TRY(rothe_residual(system, time, u, NULL, self->right));
  double *right = rothe_entries(self->right);
  for (int row = 0; row < blocks->unknowns; row++)
    right[row] = blocks->algebraic[row] && !blocks->constrained[row] ? right[row] : 0;
  ROTHE_TRY(rothe_solve(system, INFINITY, self->right, self->change));
  rothe_add(u, 1, u, 1, self->change);
  return ROTHE_OK;
}

/* Finds u' and the residual with it. Solves are for tau u', since they stop by the tolerance. */
static rothe_status find_residual(deviation *self, rothe_system *system, double time, double length,
                                  const rothe_vector *u) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int sweeps = self->traits & ROTHE_VARYING_MASS ? VARYING_MASS_SWEEPS : 1;
  rothe_combine(self->rate, 0, NULL, NULL);
  ROTHE_TRY(rothe_residual(system, time, u, NULL, self->residual));
  ROTHE_TRY(rothe_time_derivative(system, time, u, self->right));
  for (int sweep = 0; sweep < sweeps; sweep++) {
    const double *residual = rothe_const_entries(self->residual);
    double *right = rothe_entries(self->right);
    for (int row = 0; row < blocks->unknowns; row++)
      right[row] = length * (!blocks->algebraic[row] ? residual[row] : sweep == 0 ? right[row] : 0);
    ROTHE_TRY(rothe_solve(system, INFINITY, self->right, self->change));
    rothe_add(self->rate, 1, self->rate, 1 / length, self->change);
    ROTHE_TRY(rothe_residual(system, time, u, self->rate, self->residual));
  }
  return ROTHE_OK;
}

/* Advances the accepted deviation over `length`, into rows b of `attempted`. */
static void advance(deviation *self, const rothe_system *system, double length) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const double alpha[2] = {SUBSTEPS / length, 0};
  const int first = blocks->unknowns;
  rothe_copy(self->change, self->accepted);
  memset(rothe_entries(self->change), 0, first * sizeof(double));
  for (int substep = 0; substep < SUBSTEPS; substep++) {
    rothe_copy(self->right, self->residual);
    surplus_add_product(&self->rows, system, alpha[0], blocks->surplus_mass, self->change,
                        self->right);
    surplus_solve(&self->rows, system, alpha, (const rothe_vector *[]){self->right, NULL},
                  (rothe_vector *[]){self->change, NULL});
  }
  memcpy(rothe_entries(self->attempted) + first, rothe_entries(self->change) + first,
         (blocks->enriched_unknowns - first) * sizeof(double));
}

static rothe_status estimate_step(deviation *self, rothe_system *system,
                                  const rothe_estimate *request) {
  const double end = request->time + request->length;
  if (!rothe_is_linearized(system))
    ROTHE_TRY(rothe_linearize(system, request->time, request->start, NULL));
  self->times.length = 0;
  rothe_copy(self->attempted, request->end);
  if (self->traits & ROTHE_SINGULAR_MASS)
    ROTHE_TRY(meet_constraints(self, system, end, self->attempted));
  ROTHE_TRY(find_residual(self, system, end, request->length, self->attempted));
  /* This is longer than the step after an initial layer, where no estimates are asked for. */
  advance(self, system, request->time - self->times.accepted + request->length);
  self->times.attempted = end;
  self->times.length = request->length;
  return ROTHE_OK;
}

static rothe_status estimate(void *state, rothe_system *system, const rothe_estimate *request) {
  deviation *self = state;
  catch_up(self, rothe_system_space(system), request);
  if (request->length > 0)
    ROTHE_TRY(estimate_step(self, system, request));
  rothe_cell_squares(system, request->length > 0 ? self->attempted : self->accepted, ROTHE_SURPLUS,
                     request->squares);
  return ROTHE_OK;
}

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "deviation"),
               .summary = "the residual of the finished step against the next degree",
               .source = "Bornemann 1991", .state_size = sizeof(deviation), .create = create},
    .enriched = true,
    .estimate = estimate,
    .distributes = true};
