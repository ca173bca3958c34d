/* The extrapolated linearly implicit Euler method (Deuflhard 1983; Bornemann 1991). Row n crosses
   the step in n substeps of length h,

     (M / h - J) (u_(i+1) - u_i) = F(t_(i+1), u_i),

   and rows 1 to j are extrapolated to h = 0 for order j. With the time at the end of the substep,
   no F_t is needed, and Dirichlet values are met exactly. */
#include "variable_order.h"
#include <math.h>

/* The weights of order 8 already magnify the errors of the solves 3400 times. */
enum { HIGHEST_ORDER = 8, FIXED_STEP_ORDER = 3 };

typedef struct extrapolation {
  variable_order control;
  rothe_vector *rows[HIGHEST_ORDER]; /* each less the start, so that rounding is relative to that */
  rothe_vector *u, *right, *change;
} extrapolation;

static rothe_status compute_row(extrapolation *self, rothe_system *system, const rothe_step *step,
                                int substeps) {
  const double h = step->length / substeps;
  rothe_vector *row = self->rows[substeps - 1];
  rothe_combine(row, 0, NULL, NULL);
  for (int i = 1; i <= substeps; i++) {
    rothe_add(self->u, 1, step->start, 1, row);
    ROTHE_TRY(rothe_residual(system, step->time + i * h, self->u, NULL, self->right));
    ROTHE_TRY(rothe_solve(system, 1 / h, self->right, self->change));
    rothe_add(row, 1, row, 1, self->change);
  }
  return ROTHE_OK;
}

/* The value at 0 of the Lagrange polynomial for 1 / n among 1, 1/2, ..., 1 / order. */
static double weight(int order, int n) {
  double product = n <= order;
  for (int m = 1; m <= order; m++)
    product *= m == n ? 1 : (double)n / (n - m);
  return product;
}

static rothe_status correct(void *state, rothe_system *system, const rothe_step *step, int order,
                            rothe_vector *correction) {
  extrapolation *self = state;
  double weights[HIGHEST_ORDER];
  ROTHE_TRY(compute_row(self, system, step, order));
  for (int n = 1; n <= order; n++)
    weights[n - 1] = weight(order, n) - weight(order - 1, n);
  rothe_combine(correction, order, weights, (const rothe_vector *const *)self->rows);
  return ROTHE_OK;
}

/* All rows share one mesh, so they magnify no spatial error and chi stays 1. The work is counted in
   substeps: a factorisation for each row, and the Jacobian and the mesh once. */
static rothe_status create(void *state, rothe_context *context) {
  static const double factorization_work = 3, step_work = 5;
  extrapolation *self = state;
  variable_order *control = &self->control;
  variable_order_create(control, context);
  control->correct = correct;
  control->fixed_step_order = FIXED_STEP_ORDER;
  control->model.columns = HIGHEST_ORDER - 1;
  for (int k = 1; k <= control->model.columns; k++) {
    const double substeps = (k + 1) * (k + 2) / 2.0;
    control->model.work[k] = step_work + (k + 1) * factorization_work + substeps;
    control->model.information[k] = k + 2;
  }
  for (int n = 0; n < HIGHEST_ORDER; n++)
    self->rows[n] = rothe_work_vector(context);
  self->u = rothe_work_vector(context);
  self->right = rothe_work_vector(context);
  self->change = rothe_work_vector(context);
  return ROTHE_OK;
}

static const rothe_option options[] = {{"order", ROTHE_INTEGER,
                                        offsetof(extrapolation, control.chosen_order), "0",
                                        "0 lets it vary", .most = HIGHEST_ORDER},
                                       {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "extrapolation"),
               .summary = "extrapolated linearly implicit Euler, orders 1 to 8",
               .source = "Deuflhard 1983; Bornemann 1991", .options = options,
               .state_size = sizeof(extrapolation), .create = create},
    .order = FIXED_STEP_ORDER,
    .handles = ROTHE_SINGULAR_MASS,
    VARIABLE_ORDER_OPERATIONS,
    .stable_angle = 89};
