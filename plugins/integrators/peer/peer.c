#include "peer.h"

#include <math.h>

rothe_status peer_create(peer *self, rothe_context *context, const peer_table *table,
                         const rosenbrock_table *starter) {
  self->table = table;
  rothe_history_scalars(context, &self->last_length, sizeof self->last_length);
  for (int i = 0; i < table->stages - 1; i++) {
    self->old[i] = rothe_history_vector(context, ROTHE_STATE);
    self->stage[i] = rothe_work_vector(context);
  }
  self->predictor = rothe_work_vector(context);
  self->rate = rothe_work_vector(context);
  self->right = rothe_work_vector(context);
  return rosenbrock_create(&self->starter, context, starter);
}

static rothe_vector *new_stage(const peer *self, const rothe_step *step, int i) {
  return i < self->table->stages - 1 ? self->stage[i] : step->end;
}

/* The old stages and then the new ones. */
static void list_stages(const peer *self, const rothe_step *step, const rothe_vector **list) {
  const int stages = self->table->stages;
  for (int i = 0; i < stages; i++) {
    list[i] = i < stages - 1 ? self->old[i] : step->start;
    list[stages + i] = new_stage(self, step, i);
  }
}

/* Unlike fmax, it keeps a NaN, which must fail the step. */
static void note_error(rothe_step *step, double error) {
  if (error > step->error || isnan(error))
    step->error = error;
}

/* Finds the stages by Rosenbrock steps from node to node, and notes their largest error. */
static rothe_status start(peer *self, rothe_system *system, rothe_step *step) {
  const double *c = self->table->c;
  for (int i = 0; i < self->table->stages; i++) {
    const double from = i > 0 ? c[i - 1] : 0;
    rothe_vector *stage = new_stage(self, step, i);
    ROTHE_TRY(rosenbrock_advance(&self->starter, system, step->time + from * step->length,
                                 (c[i] - from) * step->length,
                                 i > 0 ? self->stage[i - 1] : step->start, stage));
    if (!step->fixed)
      note_error(step, rosenbrock_error(&self->starter, system, stage));
  }
  return ROTHE_OK;
}

/* (11a), with (12) and (13). The term with M enters the residual as a rate. */
static rothe_status advance(peer *self, rothe_system *system, const rothe_step *step) {
  const peer_table *table = self->table;
  const peer_weights weights = peer_weights_at(table, step->length / self->last_length);
  const double alpha = 1 / (table->A[0][0] * step->length);
  const rothe_vector *stages[2 * PEER_MAX_STAGES];
  list_stages(self, step, stages);
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  for (int i = 0; i < table->stages; i++) {
    rothe_vector *stage = new_stage(self, step, i);
    rothe_combine(self->predictor, table->stages + i, weights.predictor[i], stages);
    rothe_combine(self->rate, table->stages + i, weights.known[i], stages);
    rothe_add(self->rate, alpha, self->predictor, -alpha, self->rate);
    ROTHE_TRY(rothe_residual(system, step->time + table->c[i] * step->length, self->predictor,
                             self->rate, self->right));
    ROTHE_TRY(rothe_solve(system, alpha, self->right, stage));
    rothe_add(stage, 1, stage, 1, self->predictor);
  }
  return ROTHE_OK;
}

/* The distance of `value`, at the node x, from the polynomial through all new stages but the last.
 */
static double extrapolation_error(peer *self, rothe_system *system, const rothe_step *step,
                                  double x, const rothe_vector *value) {
  const int count = self->table->stages - 1;
  double weights[PEER_MAX_STAGES];
  peer_fit(count, self->table->c, count - 1, x, weights);
  rothe_combine(self->right, count, weights, (const rothe_vector *const *)self->stage);
  rothe_add(self->right, 1, self->right, -1, value);
  return rothe_error_norm(system, self->right, step->end);
}

/* The embedded estimate (41) is nearly blind to a switch before the first node, which the same
   comparison at the start sees. Halved, that one is the smaller of the two on a smooth solution. */
static void estimate(peer *self, rothe_system *system, rothe_step *step) {
  note_error(step, extrapolation_error(self, system, step, 1, step->end));
  note_error(step, extrapolation_error(self, system, step, 0, step->start) / 2);
}

/* Prescribed steps may grow faster than the method is stable for; it then starts afresh. */
rothe_status peer_attempt(void *state, rothe_system *system, rothe_step *step) {
  peer *self = state;
  const bool starts = step->first || step->length > 1.001 * PEER_MAX_RATIO * self->last_length;
  step->order = self->table->stages - 1;
  step->error_order = step->order;
  step->error = 0;
  ROTHE_TRY(starts ? start(self, system, step) : advance(self, system, step));
  if (!step->fixed)
    estimate(self, system, step);
  return ROTHE_OK;
}

rothe_status peer_accept(void *state, rothe_system *system, rothe_step *step) {
  peer *self = state;
  (void)system;
  for (int i = 0; i < self->table->stages - 1; i++)
    rothe_swap(self->old[i], self->stage[i]);
  self->last_length = step->length;
  return ROTHE_OK;
}

/* Every stage has the method's order, so the polynomial through them and the start has it too. */
rothe_status peer_interpolate(void *state, rothe_system *system, const rothe_step *step,
                              double theta, rothe_vector *out) {
  const peer *self = state;
  const int count = self->table->stages;
  const rothe_vector *stages[2 * PEER_MAX_STAGES];
  double nodes[PEER_MAX_STAGES + 1] = {0}, weights[PEER_MAX_STAGES + 1];
  (void)system;
  for (int i = 0; i < count; i++)
    nodes[i + 1] = self->table->c[i];
  list_stages(self, step, stages);
  peer_fit(count + 1, nodes, count, theta, weights);
  rothe_combine(out, count + 1, weights, stages + count - 1);
  return ROTHE_OK;
}
