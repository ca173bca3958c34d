/* An exponential Rosenbrock method of order 4 (Hochbruck, Ostermann and Schweitzer 2009). The
   linearisation about the start is solved exactly, and the remainder

     D(t, U) = F(t, U) - F(t0, u) - J (U - u) - (t - t0) F_t

   is a further load, interpolated in theta = (t - t0) / tau. It vanishes twice at 0; its value at
   1/2 gives the order 3, and that at 1 the order 4. This is exprb43, with the solution of order 3
   as its last stage, which saves a Krylov space. */
#include "krylov.h"

typedef struct exponential {
  bool autonomous, affine; /* F does not hold t; D is zero */
  bool constrained;        /* D may have algebraic rows, and depends on u */
  krylov space;
  rothe_vector *start_residual, *time_derivative, *middle, *remainder[2], *change, *product;
} exponential;

static rothe_status create(void *state, rothe_context *context) {
  exponential *self = state;
  const unsigned traits = rothe_traits(context);
  self->autonomous = !(traits & ROTHE_VARYING_DATA);
  self->affine = self->autonomous && !(traits & ROTHE_NONLINEAR);
  self->constrained = traits & (ROTHE_VARYING_DATA | ROTHE_SINGULAR_MASS) &&
                      traits & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR);
  krylov_create(&self->space, context);
  rothe_vector **work[] = {&self->start_residual, &self->time_derivative, &self->middle,
                           self->remainder,       self->remainder + 1,    &self->change,
                           &self->product};
  for (size_t i = 0; i < sizeof work / sizeof *work; i++)
    *work[i] = rothe_work_vector(context);
  return ROTHE_OK;
}

static rothe_status find_remainder(exponential *self, rothe_system *system, const rothe_step *step,
                                   double theta, const rothe_vector *u, rothe_vector *out) {
  const double elapsed = theta * step->length;
  rothe_add(self->change, 1, u, -1, step->start);
  rothe_apply_jacobian(system, self->change, self->product);
  ROTHE_TRY(rothe_residual(system, step->time + elapsed, u, NULL, out));
  rothe_combine(
      out, self->autonomous ? 3 : 4, (const double[]){1, -1, -1, -elapsed},
      (const rothe_vector *[]){out, self->start_residual, self->product, self->time_derivative});
  return ROTHE_OK;
}

/* The solution of the linearised equation, at the middle and at the end. */
static rothe_status follow_linear(exponential *self, rothe_system *system, rothe_step *step) {
  const rothe_vector *loads[] = {self->start_residual, self->time_derivative};
  const profile profiles[] = {{{1}}, {{0, step->length}}};
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  ROTHE_TRY(rothe_residual(system, step->time, step->start, NULL, self->start_residual));
  if (!self->autonomous)
    ROTHE_TRY(rothe_time_derivative(system, step->time, step->start, self->time_derivative));
  rothe_copy(self->middle, step->start);
  rothe_copy(step->end, step->start);
  for (int k = 0; k < (self->autonomous ? 1 : 2); k++) {
    ROTHE_TRY(krylov_respond(&self->space, system, step, loads[k], profiles[k]));
    krylov_add(&self->space, 0.5, self->middle);
    krylov_add(&self->space, 1, step->end);
  }
  return ROTHE_OK;
}

/* Newton's form of the interpolant: 4 theta^2 D_1/2 + (2 theta^3 - theta^2) (D_1 - 4 D_1/2). The
   response to its last term is the estimate. */
static rothe_status follow_remainder(exponential *self, rothe_system *system, rothe_step *step) {
  rothe_vector **remainder = self->remainder;
  ROTHE_TRY(find_remainder(self, system, step, 0.5, self->middle, remainder[0]));
  if (self->constrained) { /* D moves algebraic unknowns at once, and an order hangs on that */
    ROTHE_TRY(rothe_solve(system, krylov_alpha(step), remainder[0], self->change));
    rothe_add(self->middle, 1, self->middle, 1, self->change);
    ROTHE_TRY(find_remainder(self, system, step, 0.5, self->middle, remainder[0]));
  }
  ROTHE_TRY(krylov_respond(&self->space, system, step, remainder[0], (profile){{0, 0, 4}}));
  krylov_add(&self->space, 1, step->end);
  ROTHE_TRY(find_remainder(self, system, step, 1, step->end, remainder[1]));
  rothe_add(remainder[1], 1, remainder[1], -4, remainder[0]);
  ROTHE_TRY(krylov_respond(&self->space, system, step, remainder[1], (profile){{0, 0, -1, 2}}));
  rothe_combine(self->change, 0, NULL, NULL);
  krylov_add(&self->space, 1, self->change);
  rothe_add(step->end, 1, step->end, 1, self->change);
  step->error = rothe_error_norm(system, self->change, step->end);
  return ROTHE_OK;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  exponential *self = state;
  step->order = 4;
  step->error_order = 4;
  self->space.crowded = false;
  ROTHE_TRY(follow_linear(self, system, step));
  if (!self->affine)
    ROTHE_TRY(follow_remainder(self, system, step));
  /* The error does not tell the controller that a longer step would overflow the Krylov space. */
  if (self->space.crowded && step->error < 0.5)
    step->next_length = step->length;
  return ROTHE_OK;
}

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "exponential"),
               .summary = "exponential Rosenbrock, order 4, with shift-and-invert Krylov spaces",
               .source =
                   "Hochbruck, Ostermann and Schweitzer 2009; van den Eshof and Hochbruck 2006",
               .state_size = sizeof(exponential), .create = create},
    .order = 4,
    .handles = ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .stable_angle = 90};
