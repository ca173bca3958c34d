/* The additive Runge-Kutta method ARK4(3)6L[2]SA (Kennedy and Carpenter 2003). With the implicit
   part I and the explicit part E of F, stage i solves

     M (U_i - u) = tau sum_(j <= i) a_ij I(U_j) + tau sum_(j < i) e_ij E(U_j).

   The sums are kept as residuals, so only the result and its estimate need a solve with M. */
#include <math.h>
#include <rothe/newton.h>

enum { STAGES = 6, LAST = STAGES - 1 };

static const double diagonal = 0.25;
static const double c[STAGES] = {0, 0.5, 83.0 / 250, 31.0 / 50, 17.0 / 20, 1};
/* The last row holds the weights of both parts. */
static const double a[STAGES][STAGES] = {
    {0},
    {0.25, 0.25},
    {8611.0 / 62500, -1743.0 / 31250, 0.25},
    {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, 0.25},
    {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768,
     2285395.0 / 8070912, 0.25},
    {82889.0 / 524892, 0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, 0.25}};
static const double e[STAGES][STAGES] = {
    {0},
    {0.5},
    {13861.0 / 62500, 6889.0 / 62500},
    {-116923316275.0 / 2393684061468, -2731218467317.0 / 15368042101831,
     9408046702089.0 / 11113171139209},
    {-451086348788.0 / 2902428689909, -2682348792572.0 / 7519795681897,
     12662868775082.0 / 11960479115383, 3355817975965.0 / 11060851509271},
    {647845179188.0 / 3216320057751, 73281519250.0 / 8382639484533, 552539513391.0 / 3454668386233,
     3354512671639.0 / 8306763924573, 4040.0 / 17871}};
static const double embedded[STAGES] = {4586570599.0 / 29645900160, 0,
                                        178811875.0 / 945068544,    814220225.0 / 1159782912,
                                        -3700637.0 / 11593932,      61727.0 / 225920};

/* The embedded formula is so near the method that, where the step times an eigenvalue of either
   part is between 2 and 10 in size, their difference is only a fifth to a fifteenth of the local
   error. */
static const double understatement = 10;

typedef struct ark {
  rothe_system *implicit_part, *explicit_part;
  rothe_newton *newton;
  rothe_vector *terms[STAGES][2]; /* I and E at each stage */
  rothe_vector *load, *change;
} ark;

static rothe_status create(void *state, rothe_context *context) {
  ark *self = state;
  self->newton = rothe_newton_new(context);
  for (int k = 0; k < 2 * STAGES; k++)
    self->terms[k / 2][k % 2] = rothe_work_vector(context);
  self->load = rothe_work_vector(context);
  self->change = rothe_work_vector(context);
  return ROTHE_OK;
}

/* load = scale sum_(j < count) (of_implicit[j] I(U_j) + of_explicit[j] E(U_j)) */
static void sum_terms(ark *self, double scale, int count, const double *of_implicit,
                      const double *of_explicit) {
  double weights[2 * STAGES];
  const rothe_vector *vectors[2 * STAGES];
  for (int k = 0; k < 2 * count; k++) {
    weights[k] = scale * (k % 2 ? of_explicit : of_implicit)[k / 2];
    vectors[k] = self->terms[k / 2][k % 2];
  }
  rothe_combine(self->load, 2 * count, weights, vectors);
}

/* Turns U_(i-1) in step->end into U_i. I(U_i) follows from the stage's equation, since a residual
   would magnify what the iteration has left. */
static rothe_status solve_stage(ark *self, const rothe_step *step, int i, rothe_stage *stage) {
  const double stretch = i > 1 ? c[i] / c[i - 1] : 1;
  rothe_add(step->end, 1 - stretch, step->start, stretch, step->end); /* a guess */
  sum_terms(self, 1 / diagonal, i, a[i], e[i]);
  stage->time = step->time + c[i] * step->length;
  ROTHE_TRY(rothe_solve_stage(self->newton, self->implicit_part, step, stage, step->end));
  rothe_add(self->change, stage->alpha, step->end, -stage->alpha, step->start);
  rothe_apply_mass(self->implicit_part, self->change, self->terms[i][0]);
  rothe_add(self->terms[i][0], 1, self->terms[i][0], -1, self->load);
  return rothe_residual(self->explicit_part, stage->time, step->end, NULL, self->terms[i][1]);
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  ark *self = state;
  const double tau = step->length;
  rothe_stage stage = {sizeof stage, .alpha = 1 / (diagonal * tau), .base = step->start,
                       .load = self->load};
  ROTHE_TRY(rothe_split(system, &self->implicit_part, &self->explicit_part));
  ROTHE_TRY(rothe_residual(self->implicit_part, step->time, step->start, NULL, self->terms[0][0]));
  ROTHE_TRY(rothe_residual(self->explicit_part, step->time, step->start, NULL, self->terms[0][1]));
  rothe_copy(step->end, step->start);
  for (int i = 1; i < STAGES; i++)
    ROTHE_TRY(solve_stage(self, step, i, &stage));

  /* The last stage has the weights of I already, but not those of E. */
  double none[STAGES] = {0}, lacking[STAGES], difference[STAGES];
  for (int j = 0; j < STAGES; j++) {
    lacking[j] = a[LAST][j] - e[LAST][j];
    difference[j] = a[LAST][j] - embedded[j];
  }
  sum_terms(self, tau, STAGES, none, lacking);
  ROTHE_TRY(rothe_solve(self->implicit_part, INFINITY, self->load, self->change));
  rothe_add(step->end, 1, step->end, 1, self->change);
  step->error_order = 4;
  step->order = 4;
  if (step->fixed)
    return ROTHE_OK;

  sum_terms(self, understatement * tau, STAGES, difference, difference);
  ROTHE_TRY(rothe_solve(self->implicit_part, INFINITY, self->load, self->change));
  step->error = rothe_error_norm(system, self->change, step->end);
  return ROTHE_OK;
}

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin =
        {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "ark"),
         .summary =
             "additive Runge-Kutta, order 4; marked terms, or else nonlinear sources, are explicit",
         .source = "Kennedy and Carpenter 2003", .state_size = sizeof(ark), .create = create},
    .order = 4,
    .handles = ROTHE_SINGULAR_MASS,
    .attempt = attempt,
    .stable_angle = 90};
