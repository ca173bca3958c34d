#include "rosenbrock.h"

rothe_status rosenbrock_create(rosenbrock *self, rothe_context *context,
                               const rosenbrock_table *table) {
  self->table = table;
  self->autonomous = !(rothe_traits(context) & ROTHE_VARYING_DATA);
  for (int i = 0; i < table->stages; i++)
    self->stage[i] = rothe_work_vector(context);
  self->argument = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->right = rothe_work_vector(context);
  self->time_derivative = rothe_work_vector(context);
  return ROTHE_OK;
}

/* out = base + scale sum_(j < count) weights_j U_j; a null base is zero. */
static void add_stages(const rosenbrock *self, rothe_vector *out, const rothe_vector *base,
                       double scale, int count, const double *weights) {
  const rothe_vector *vectors[ROSENBROCK_MAX_STAGES + 1];
  double scaled[ROSENBROCK_MAX_STAGES + 1];
  for (int j = 0; j < count; j++) {
    vectors[j] = self->stage[j];
    scaled[j] = scale * weights[j];
  }
  vectors[count] = base;
  scaled[count] = 1;
  rothe_combine(out, base ? count + 1 : count, scaled, vectors);
}

/* The term with M enters the residual as a rate, which saves a product. */
static rothe_status solve_stage(rosenbrock *self, rothe_system *system, double time, double length,
                                const rothe_vector *start, int i) {
  const rosenbrock_table *table = self->table;
  add_stages(self, self->argument, start, 1, i, table->a[i]);
  add_stages(self, self->rate, NULL, -1 / length, i, table->C[i]);
  ROTHE_TRY(rothe_residual(system, time + table->c[i] * length, self->argument,
                           i > 0 ? self->rate : NULL, self->right));
  if (!self->autonomous && table->d[i] != 0)
    rothe_add(self->right, 1, self->right, table->d[i] * length, self->time_derivative);
  return rothe_solve(system, 1 / (table->gamma * length), self->right, self->stage[i]);
}

rothe_status rosenbrock_advance(rosenbrock *self, rothe_system *system, double time, double length,
                                const rothe_vector *start, rothe_vector *end) {
  ROTHE_TRY(rothe_linearize(system, time, start, NULL));
  if (!self->autonomous)
    ROTHE_TRY(rothe_time_derivative(system, time, start, self->time_derivative));
  for (int i = 0; i < self->table->stages; i++)
    ROTHE_TRY(solve_stage(self, system, time, length, start, i));
  add_stages(self, end, start, 1, self->table->stages, self->table->m);
  return ROTHE_OK;
}

double rosenbrock_error(rosenbrock *self, rothe_system *system, const rothe_vector *end) {
  double difference[ROSENBROCK_MAX_STAGES];
  for (int i = 0; i < self->table->stages; i++)
    difference[i] = self->table->m[i] - self->table->m_embedded[i];
  add_stages(self, self->right, NULL, 1, self->table->stages, difference);
  return rothe_error_norm(system, self->right, end);
}

rothe_status rosenbrock_attempt(void *state, rothe_system *system, rothe_step *step) {
  rosenbrock *self = state;
  ROTHE_TRY(rosenbrock_advance(self, system, step->time, step->length, step->start, step->end));
  step->order = self->table->order;
  step->error_order = self->table->embedded_order + 1;
  step->error = step->fixed ? 0 : rosenbrock_error(self, system, step->end);
  return ROTHE_OK;
}

/* A shorter step has the method's full order and stability, which no interpolant of the stages has.
 */
rothe_status rosenbrock_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                    double theta, rothe_vector *out) {
  return rosenbrock_advance(state, system, step->time, theta * step->length, step->start, out);
}
