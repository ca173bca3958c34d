/* Bornemann's multiplicative error correction (1991, "two dimensions", 2.2). An implicit Euler step
   is followed by corrections, each the last times gamma W, all with one matrix:

     S = (M / tau - J)^-1,   W = tau A (I + tau A)^-1 = -S J,   I - W = S M / tau. */
#include "laguerre_coefficients.h"
#include "variable_order.h"
#include <math.h>

enum { PAIR_ORDER = 2 }; /* of (2.18) */

typedef struct laguerre {
  variable_order control;
  int family;
  bool varying_data;
  double gamma[MAX_ORDER];
  rothe_vector *right;
  rothe_vector *rate, *next_rate; /* with varying data: u' at the start and the end of the step */
} laguerre;

/* eta = factor S right */
static rothe_status solve(laguerre *self, rothe_system *system, const rothe_step *step,
                          double factor, rothe_vector *eta) {
  rothe_add(self->right, factor, self->right, 0, self->right);
  return rothe_solve(system, 1 / step->length, self->right, eta);
}

/* (2.18 ii) is eta_1 = S (F(t, u^0) - F(t + tau, u^1)) / 2, where F(t + tau, u^1) = M eta_0 / tau.
   F(t, u^0) is taken as M u' from the last step. On one mesh that is the same. On a new mesh F
   would hold the old one's error times A, and half of that error would pass for an error in time.
 */
static rothe_status correct_pair(laguerre *self, rothe_system *system, const rothe_step *step,
                                 rothe_vector *eta) {
  if (step->first) {
    rothe_add(eta, 1 / step->length, eta, 0, eta);
    ROTHE_TRY(rothe_residual(system, step->time, step->start, eta, self->right));
  } else {
    rothe_add(eta, 1, self->rate, -1 / step->length, eta);
    rothe_apply_mass(system, eta, self->right);
  }
  return solve(self, system, step, 0.5, eta);
}

/* (2.15) to (2.17): turns eta_(order-2) into eta_(order-1). */
static rothe_status correct(void *state, rothe_system *system, const rothe_step *step, int order,
                            rothe_vector *eta) {
  laguerre *self = state;
  if (order == 1) {
    ROTHE_TRY(rothe_residual(system, step->time + step->length, step->start, NULL, self->right));
    return rothe_solve(system, 1 / step->length, self->right, eta);
  }
  if (self->varying_data)
    return correct_pair(self, system, step, eta);
  if (order == 2 && self->family == FAMILY_L) {
    rothe_apply_mass(system, eta, self->right);
    ROTHE_TRY(solve(self, system, step, 1 / step->length, eta));
  }
  rothe_apply_jacobian(system, eta, self->right);
  return solve(self, system, step, -self->gamma[order - 1], eta);
}

/* At order 2, M u' = F(t + tau, u^2) = M eta_0 / tau + J eta_1, and (2.18 ii) gives J eta_1. */
static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  laguerre *self = state;
  ROTHE_TRY(variable_order_attempt(state, system, step));
  if (!self->varying_data)
    return ROTHE_OK;
  if (step->first)
    return rothe_rate(system, step->time + step->length, step->end, self->next_rate);
  const double half = step->order == PAIR_ORDER ? 0.5 : 0, tau = step->length;
  rothe_combine(
      self->next_rate, step->order == PAIR_ORDER ? 4 : 2,
      (const double[]){(1 + half) / tau, -(1 + half) / tau, -half / tau, -half},
      (const rothe_vector *[]){step->end, step->start, self->control.correction, self->rate});
  return ROTHE_OK;
}

static rothe_status accept(void *state, rothe_system *system, rothe_step *step) {
  laguerre *self = state;
  if (self->varying_data)
    rothe_swap(self->rate, self->next_rate);
  return variable_order_accept(state, system, step);
}

/* Where the coefficients change sign, a correction is small although the error is not: L_7(1) is
   a twelfth of L_11(1). So the estimate counts with the largest coefficient that is still to come.
 */
static double caution(laguerre_family family, int column) {
  double largest = 0;
  for (int j = column + 1; j <= 2 * MAX_ORDER; j++)
    largest = fmax(largest, fabs(laguerre_alpha(family, j)));
  return largest / fabs(laguerre_alpha(family, column + 1));
}

/* The work is that of 7.1 and 7.2.2, and the information that of 3.3.1. */
static void describe_columns(laguerre *self, laguerre_family family) {
  variable_order *control = &self->control;
  for (int k = 1; k <= control->model.columns; k++) {
    self->gamma[k] = k == 1 ? 0.5 : laguerre_gamma(family, k);
    control->chi[k] = laguerre_chi(family, k);
    control->caution[k] = caution(family, k);
    control->model.work[k] = (k + 4) * pow(control->chi[k], -control->mesh_exponent);
    control->model.information[k] = k + 2;
  }
}

static rothe_status create(void *state, rothe_context *context) {
  laguerre *self = state;
  variable_order *control = &self->control;
  self->varying_data = rothe_traits(context) & ROTHE_VARYING_DATA;
  if (control->chosen_order > PAIR_ORDER)
    ROTHE_TRY(rothe_refuse(
        context, ROTHE_VARYING_DATA,
        "with sources or boundary values that depend on time, the order is at most 2"));
  variable_order_create(control, context);
  control->correct = correct;
  control->fixed_step_order = PAIR_ORDER;
  control->model.columns = (self->varying_data ? PAIR_ORDER : MAX_ORDER) - 1;
  describe_columns(self, self->varying_data ? FAMILY_A : (laguerre_family)self->family);
  self->right = rothe_work_vector(context);
  if (self->varying_data) {
    self->rate = rothe_history_vector(context, ROTHE_INCREMENT);
    self->next_rate = rothe_work_vector(context);
  }
  return ROTHE_OK;
}

static const rothe_option options[] = {
    {"order", ROTHE_INTEGER, offsetof(laguerre, control.chosen_order), "0",
     "0 lets it vary; at most 2 with data that depend on time", .most = MAX_ORDER},
    {"family", ROTHE_CHOICE, offsetof(laguerre, family), "L",
     "L damps stiff components fully; A saves a solve, and serves all data that depend on time",
     .choices = "L A"},
    {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "laguerre"),
               .summary = "multiplicative error correction for linear problems, orders 1 to 10",
               .source = "Bornemann 1991", .options = options,
               .refuses = ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR, .state_size = sizeof(laguerre),
               .create = create},
    .order = PAIR_ORDER,
    .handles = ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .accept = accept,
    .interpolate = variable_order_interpolate,
    .stable_angle = 89};
