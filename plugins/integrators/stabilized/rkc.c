/* The Runge-Kutta-Chebyshev method of order 2 (Sommeijer, Shampine and Verwer 1997). It is
   explicit. Stage j multiplies a mode of u' = z u / tau by a_j + b_j T_j(w0 + w1 z), with the
   Chebyshev polynomial T_j, so s stages are stable for z down to -0.65 (s^2 - 1). Each step takes
   as many as the spectral radius of M^-1 J asks for. */
#include <math.h>
#include <rothe/integrator.h>

enum { FEWEST_STAGES = 4, MOST_STAGES = 1000 }; /* for the estimate, and against rounding */

/* Among a million modes, these bring out one that is 1.3 times as fast as the rest. The margin
   covers those that are less so. */
enum { POWER_ITERATIONS = 26 };
static const double margin = 1.25;
/* Where J changes, the radius is found again when that adds this share to the work. */
static const double renewal_share = 0.2;

static const double damping = 2.0 / 13, stable_per_square = 0.65;

/* With many stages, a step has 0.101 z^3 where exp(z) has z^3 / 6. */
static const double error_per_cubic = (1.0 / 6 - 0.101) / 0.101;

typedef struct spectrum {
  double radius;
  int stages_since; /* it was found */
} spectrum;

typedef struct stage_coefficients {
  double a, b, time; /* the time is a share of the step */
  double weight;     /* in the estimate */
} stage_coefficients;

typedef struct rkc {
  bool constant_jacobian;
  spectrum known, attempted; /* the first is history */
  rothe_vector *first_rate, *rate, *stage[2], *estimate;
  stage_coefficients table[MOST_STAGES + 1];
} rkc;

static rothe_status create(void *state, rothe_context *context) {
  rkc *self = state;
  self->constant_jacobian = !(rothe_traits(context) & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR));
  rothe_vector **work[] = {&self->first_rate, &self->rate, self->stage, self->stage + 1,
                           &self->estimate};
  for (size_t i = 0; i < sizeof work / sizeof *work; i++)
    *work[i] = rothe_work_vector(context);
  rothe_history_scalars(context, &self->known, sizeof self->known);
  return ROTHE_OK;
}

/* The power iteration. rothe_dot also sees an estimator's unknowns, which are the stiffest. Pairs
   of steps are measured, since the size of a wave may swing between two fields. */
static rothe_status find_radius(rkc *self, rothe_system *system, const rothe_step *step) {
  rothe_vector *x = self->stage[0], *product = self->stage[1];
  double growth = 1, earlier = 1;
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  rothe_random(system, 0, x);
  for (int k = 0; k <= POWER_ITERATIONS && growth > 0; k++) {
    earlier = growth;
    growth = sqrt(rothe_dot(system, x, x));
    if (growth > 0 && k < POWER_ITERATIONS) {
      rothe_add(x, 1 / growth, x, 0, x);
      rothe_apply_jacobian(system, x, product);
      ROTHE_TRY(rothe_solve(system, INFINITY, product, x));
    }
  }
  self->attempted = (spectrum){.radius = margin * sqrt(growth * earlier)};
  return ROTHE_OK;
}

static bool radius_is_stale(const rkc *self, const rothe_step *step) {
  return step->first || step->new_mesh ||
         (!self->constant_jacobian &&
          (step->fixed || step->rejections > 0 ||
           renewal_share * self->known.stages_since > POWER_ITERATIONS));
}

/* Fills in the coefficients of s stages, and returns w1. */
static double tabulate(rkc *self, int s, double w0) {
  const double angle = acosh(w0), sine = sinh(angle); /* T_j(w0) = cosh(j angle) */
  for (int j = 0; j <= s; j++) {
    const double value = cosh(j * angle), slope = j * sinh(j * angle) / sine;
    const double curvature = (j * j * value - w0 * slope) / (sine * sine);
    const double b = j < 2 ? 1 / (4 * w0 * w0) : curvature / (slope * slope);
    self->table[j] = (stage_coefficients){.a = 1 - b * value, .b = b, .time = b * slope};
  }
  const double w1 = 1 / self->table[s].time;
  for (int j = 0; j <= s; j++)
    self->table[j].time *= w1;
  return w1;
}

/* The paper's estimate holds tau u' at both ends, which magnifies what a new mesh leaves in the
   stiff modes by up to s^2. This one is the leading coefficient of the cubic that fits the stages
   of order 2 best, over which those modes average out. Its weights are the cubic that is orthogonal
   to all parabolas, by Stieltjes's recurrence. */
static void find_weights(stage_coefficients *table, int s) {
  double lower[MOST_STAGES + 1] = {0}, earlier_square = 1;
  for (int j = 0; j <= s; j++)
    table[j].weight = j != 1;
  for (int degree = 0; degree <= 3; degree++) {
    double square = 0, moment = 0;
    for (int j = 0; j <= s; j++) {
      square += table[j].weight * table[j].weight;
      moment += table[j].weight * table[j].weight * table[j].time;
    }
    for (int j = 0; j <= s; j++) {
      const double next =
          (table[j].time - moment / square) * table[j].weight - square / earlier_square * lower[j];
      lower[j] = table[j].weight;
      table[j].weight = degree < 3 ? next : lower[j] / square;
    }
    earlier_square = square;
  }
}

/* Leaves the last stage, less the start, in stage[s % 2]. */
static rothe_status run_stages(rkc *self, rothe_system *system, const rothe_step *step, int s) {
  const stage_coefficients *table = self->table;
  const double tau = step->length, w0 = 1 + damping / (s * s), w1 = tabulate(self, s, w0);
  find_weights(self->table, s);
  ROTHE_TRY(rothe_rate(system, step->time, step->start, self->first_rate));
  rothe_combine(self->stage[0], 0, NULL, NULL);
  rothe_add(self->stage[1], table[1].time * tau, self->first_rate, 0, self->first_rate);
  for (int j = 2; j <= s; j++) {
    rothe_vector *newest = self->stage[(j - 1) % 2], *oldest = self->stage[j % 2];
    const double mu = 2 * table[j].b / table[j - 1].b;
    const double weights[] = {mu * w0, -table[j].b / table[j - 2].b, mu * w1 * tau,
                              -table[j - 1].a * mu * w1 * tau};
    rothe_add(step->end, 1, step->start, 1, newest);
    ROTHE_TRY(rothe_rate(system, step->time + table[j - 1].time * tau, step->end, self->rate));
    rothe_combine(oldest, 4, weights,
                  (const rothe_vector *[]){newest, oldest, self->rate, self->first_rate});
    rothe_add(self->estimate, j > 2, self->estimate, table[j].weight, oldest);
  }
  return ROTHE_OK;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  rkc *self = state;
  self->attempted = self->known;
  if (radius_is_stale(self, step))
    ROTHE_TRY(find_radius(self, system, step));
  const double needed = ceil(sqrt(1 + step->length * self->attempted.radius / stable_per_square));
  if (!(needed <= MOST_STAGES))
    return rothe_fail(ROTHE_RETRY, "a step of rkc would need more than %d stages", MOST_STAGES);
  const int stages = (int)fmax(needed, FEWEST_STAGES);
  self->attempted.stages_since += self->constant_jacobian ? 0 : stages;
  ROTHE_TRY(run_stages(self, system, step, stages));
  rothe_add(step->end, 1, step->start, 1, self->stage[stages % 2]);
  rothe_impose(system, step->time + step->length,
               step->end); /* the stages only follow their rate */
  step->error =
      step->fixed ? 0 : error_per_cubic * rothe_error_norm(system, self->estimate, step->end);
  /* What a new mesh leaves in the fast modes hardly shrinks with the step until that follows them.
   */
  step->error_order = step->new_mesh && !step->first && step->error > 1 ? 0.5 : 3;
  step->order = 2;
  return ROTHE_OK;
}

static rothe_status accept(void *state, rothe_system *system, rothe_step *step) {
  (void)system;
  (void)step;
  ((rkc *)state)->known = ((rkc *)state)->attempted;
  return ROTHE_OK;
}

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "rkc"),
               .summary = "Runge-Kutta-Chebyshev, order 2, explicit; best at degree 1 with lumping",
               .source = "Sommeijer, Shampine and Verwer 1997", .state_size = sizeof(rkc),
               .create = create},
    .order = 2,
    .attempt = attempt,
    .accept = accept,
    .keeps_stable = true};
