/* An integrator for M u' = F(t, u): ROS2 (Verwer, Spee, Blom and Hundsdorfer 1999).

     (M / (gamma tau) - J) U1 = F(t, u) + gamma tau F_t
     (M / (gamma tau) - J) U2 = F(t + tau, u + U1 / gamma) - 2 M U1 / (gamma tau) - gamma tau F_t
     u_new = u + (3 U1 + U2) / (2 gamma)

   The operations on the system and on vectors are described in <rothe/system.h>. */
#include <rothe/integrator.h>

/* The host allocates this, zeroed, and fills in the options. */
typedef struct method {
  double gamma;
  rothe_vector *first, *second, *argument, *rate, *right, *time_derivative;
} method;

/* What must last from one step to the next belongs in a rothe_history_vector. */
static rothe_status create(void *state, rothe_context *context) {
  method *self = state;
  self->first = rothe_work_vector(context);
  self->second = rothe_work_vector(context);
  self->argument = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->right = rothe_work_vector(context);
  self->time_derivative = rothe_work_vector(context);
  return ROTHE_OK;
}

/* The host may repeat this with a shorter step or on a finer mesh. */
static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  method *self = state;
  const double t = step->time, tau = step->length, gamma = self->gamma, alpha = 1 / (gamma * tau);
  ROTHE_TRY(rothe_linearize(system, t, step->start, NULL));
  ROTHE_TRY(rothe_time_derivative(system, t, step->start, self->time_derivative));

  ROTHE_TRY(rothe_residual(system, t, step->start, NULL, self->right));
  rothe_add(self->right, 1, self->right, gamma * tau, self->time_derivative);
  ROTHE_TRY(rothe_solve(system, alpha, self->right, self->first));

  /* The residual is F - M rate, which takes care of the term with M. */
  rothe_add(self->argument, 1, step->start, 1 / gamma, self->first);
  rothe_add(self->rate, 2 * alpha, self->first, 0, self->first);
  ROTHE_TRY(rothe_residual(system, t + tau, self->argument, self->rate, self->right));
  rothe_add(self->right, 1, self->right, -gamma * tau, self->time_derivative);
  ROTHE_TRY(rothe_solve(system, alpha, self->right, self->second));

  /* The second stage's argument has order 1, so the rest of the step estimates its error. */
  rothe_add(self->right, 0.5 / gamma, self->first, 0.5 / gamma, self->second);
  rothe_add(step->end, 1, self->argument, 1, self->right);
  step->error = rothe_error_norm(system, self->right, step->end);
  step->error_order = 2;
  step->order = 2;
  return ROTHE_OK;
}

/* Scripts, --set integrator.gamma=1 and `rothe help` all follow from this. */
static const rothe_option options[] = {
    {"gamma", ROTHE_NUMBER, offsetof(method, gamma), "1.7071067811865475",
     .help = "any value gives order 2, and the default L-stability", .least = 0.25, .most = 2},
    {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "my_integrator"),
               .summary = "a Rosenbrock method of order 2", .options = options,
               .state_size = sizeof(method), .create = create},
    .order = 2,
    .handles = ROTHE_SINGULAR_MASS,
    .attempt = attempt};
