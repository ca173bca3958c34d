/* The hierarchical estimator (Lang 2001; Schroeder, Gerisch and Lang), as a wrapper of the system.
   With h the element space and b the functions of the next degree, the surplus e obeys

     M_bh u' + M_bb e' = F_b(u) + J_bb e.

   u does not depend on e, so the system is block triangular. M_bb and J_bb are replaced by their
   diagonals, in the residual as in the solves, so the block stays consistent and stable. e starts
   as the surplus of the initial data and is carried from step to step. */
#include "surplus.h"

static rothe_status create(void *state, rothe_context *context) {
  surplus_solver_create(state, context);
  return ROTHE_OK;
}

static rothe_status residual(void *self, rothe_system *inner, double time, const rothe_vector *u,
                             const rothe_vector *rate, rothe_vector *out) {
  if (!rothe_is_linearized(inner))
    ROTHE_TRY(rothe_linearize(inner, time, u, rate));
  ROTHE_TRY(rothe_residual(inner, time, u, rate, out));
  surplus_add_product(self, inner, surplus_softening(inner),
                      rothe_system_blocks(inner)->surplus_jacobian, u, out);
  if (rate)
    surplus_add_product(self, inner, -1, rothe_system_blocks(inner)->surplus_mass, rate, out);
  return ROTHE_OK;
}

static void apply_mass(void *self, rothe_system *inner, const rothe_vector *x, rothe_vector *out) {
  rothe_apply_mass(inner, x, out);
  surplus_add_product(self, inner, 1, rothe_system_blocks(inner)->surplus_mass, x, out);
}

static void apply_jacobian(void *self, rothe_system *inner, const rothe_vector *x,
                           rothe_vector *out) {
  rothe_apply_jacobian(inner, x, out);
  surplus_add_product(self, inner, surplus_softening(inner),
                      rothe_system_blocks(inner)->surplus_jacobian, x, out);
}

static rothe_status solve(void *state, rothe_system *inner, const double alpha[2],
                          const rothe_vector *const b[2], rothe_vector *const x[2]) {
  ROTHE_TRY(rothe_solve_complex(inner, alpha, b, x));
  surplus_solve(state, inner, alpha, b, x);
  return ROTHE_OK;
}

static rothe_status estimate(void *self, rothe_system *system, const rothe_estimate *request) {
  (void)self;
  rothe_cell_squares(system, request->end, ROTHE_SURPLUS, request->squares);
  return ROTHE_OK;
}

static const rothe_wrapper wrapper = {.size = sizeof wrapper,
                                      .residual = residual,
                                      .apply_mass = apply_mass,
                                      .apply_jacobian = apply_jacobian,
                                      .solve = solve};

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "hierarchical"),
               .summary = "the surplus of the next degree, integrated along with the solution",
               .source = "Lang 2001; Schroeder, Gerisch and Lang",
               .state_size = sizeof(surplus_solver), .create = create},
    .enriched = true,
    .wrapper = &wrapper,
    .estimate = estimate,
    .distributes = true};
