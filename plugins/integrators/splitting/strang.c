/* Strang's splitting (1968): half a step of the implicit part I, a whole one of the explicit part
   E, and half a step of I, which ends on the boundary values.

   E at the start is moved from E to I as a constant load (Speth, Green, MacNamara and Strang 2013).
   That keeps steady states, and the order beside a boundary where E is not zero (Einkemmer and
   Ostermann 2015). But it is unstable if E is stiff. */
#include <math.h>
#include <rothe/newton.h>

typedef struct part {
  rothe_system *system;
  rothe_newton *newton;
} part;

typedef struct strang {
  bool stiff;
  part implicit_part, explicit_part;
  rothe_vector *balance, *base, *residual, *rate, *coarse;
} strang;

static rothe_status create(void *state, rothe_context *context) {
  strang *self = state;
  self->implicit_part.newton = rothe_newton_new(context);
  self->explicit_part.newton = rothe_newton_new(context);
  rothe_vector **work[] = {&self->balance, &self->base, &self->residual, &self->rate,
                           &self->coarse};
  for (size_t i = 0; i < sizeof work / sizeof *work; i++)
    *work[i] = rothe_work_vector(context);
  return ROTHE_OK;
}

/* One step of the L-stable SDIRK method of order 2 (Alexander 1977). */
static rothe_status flow_implicitly(strang *self, part of, const rothe_step *step, double time,
                                    double length, rothe_vector *u) {
  const double gamma = 1 - sqrt(0.5), reach = (1 - gamma) / gamma;
  rothe_stage stage = {sizeof stage, .time = time + gamma * length, .alpha = 1 / (gamma * length),
                       .base = self->base, .load = self->stiff ? NULL : self->balance};
  rothe_copy(self->base, u);
  ROTHE_TRY(rothe_solve_stage(of.newton, of.system, step, &stage, u));
  rothe_add(self->base, 1 - reach, self->base, reach, u);
  stage.time = time + length;
  return rothe_solve_stage(of.newton, of.system, step, &stage, u);
}

/* One step of Heun's method on E less the balance. Both parts have the same M. */
static rothe_status flow_explicitly(strang *self, double time, double length, rothe_vector *u) {
  rothe_copy(self->base, u);
  for (int stage = 0; stage < 2; stage++) {
    ROTHE_TRY(
        rothe_residual(self->explicit_part.system, time + stage * length, u, NULL, self->residual));
    rothe_add(self->residual, 1, self->residual, -1, self->balance);
    ROTHE_TRY(rothe_solve(self->implicit_part.system, INFINITY, self->residual, self->rate));
    rothe_add(u, 1, u, length, self->rate);
  }
  rothe_add(u, 0.5, u, 0.5, self->base);
  return ROTHE_OK;
}

/* u = the solution after so many equal steps. */
static rothe_status advance(strang *self, const rothe_step *step, int pieces, rothe_vector *u) {
  const double length = step->length / pieces;
  rothe_copy(u, step->start);
  for (int piece = 0; piece < pieces; piece++) {
    const double time = step->time + piece * length;
    if (!self->stiff)
      ROTHE_TRY(rothe_residual(self->explicit_part.system, time, u, NULL, self->balance));
    ROTHE_TRY(flow_implicitly(self, self->implicit_part, step, time, length / 2, u));
    ROTHE_TRY(self->stiff ? flow_implicitly(self, self->explicit_part, step, time, length, u)
                          : flow_explicitly(self, time, length, u));
    ROTHE_TRY(flow_implicitly(self, self->implicit_part, step, time + length / 2, length / 2, u));
  }
  return ROTHE_OK;
}

/* Two half steps are compared with a whole one, which shows the errors of the splitting and of the
   flows alike. The difference is the error itself where stiffness lowers the order to 1. */
static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  strang *self = state;
  step->error_order = 3;
  step->order = 2;
  ROTHE_TRY(rothe_split(system, &self->implicit_part.system, &self->explicit_part.system));
  if (step->fixed)
    return advance(self, step, 1, step->end);
  ROTHE_TRY(advance(self, step, 1, self->coarse));
  ROTHE_TRY(advance(self, step, 2, step->end));
  rothe_add(self->coarse, 1, self->coarse, -1, step->end);
  step->error = rothe_error_norm(system, self->coarse, step->end);
  return ROTHE_OK;
}

static const rothe_option options[] = {
    {"stiff", ROTHE_BOOLEAN, offsetof(strang, stiff), "false",
     .help = "solve the marked part implicitly too, in the plain splitting"},
    {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "strang"),
               .summary =
                   "Strang splitting, order 2, of the marked terms, or else of nonlinear sources",
               .source = "Strang 1968; Speth, Green, MacNamara and Strang 2013", .options = options,
               .state_size = sizeof(strang), .create = create},
    .order = 2,
    .attempt = attempt,
    .stable_angle = 90};
