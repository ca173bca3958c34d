/* Linearly implicit two-step peer methods (Schroeder, Gerisch and Lang). Each stage solves

     (M / (gamma tau) - J)(Y_i - Y0_i) = F(t + c_i tau, Y0_i) - M (Y0_i - w_i) / (gamma tau),

   where w_i and the predictor Y0_i combine the old stages and the new ones before it. */
#ifndef INTEGRATORS_PEER_H
#define INTEGRATORS_PEER_H

#include "peer_weights.h"
#include "rosenbrock.h"

/* The last old stage is the step's start and the last new one its end, so the host holds both. */
typedef struct peer {
  const peer_table *table;
  rosenbrock starter;
  double last_length;                     /* history */
  rothe_vector *old[PEER_MAX_STAGES - 1]; /* history */
  rothe_vector *stage[PEER_MAX_STAGES - 1];
  rothe_vector *predictor, *rate, *right;
} peer;

rothe_status peer_create(peer *self, rothe_context *context, const peer_table *table,
                         const rosenbrock_table *starter);
rothe_status peer_attempt(void *state, rothe_system *system, rothe_step *step);
rothe_status peer_accept(void *state, rothe_system *system, rothe_step *step);
rothe_status peer_interpolate(void *state, rothe_system *system, const rothe_step *step,
                              double theta, rothe_vector *out);

/* The whole plugin for a table and the Rosenbrock method that starts it. */
#define PEER_PLUGIN(method, method_order, starter, method_summary)                                 \
  static rothe_status create(void *self, rothe_context *context) {                                 \
    return peer_create(self, context, &method##_table, &starter##_table);                          \
  }                                                                                                \
  ROTHE_API const rothe_integrator rothe_plugin_entry = {                                          \
      .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, #method),                      \
                 .summary = method_summary "; our own coefficients, not the published ones",       \
                 .source = "after Schroeder, Gerisch and Lang", .state_size = sizeof(peer),        \
                 .create = create},                                                                \
      .order = (method_order),                                                                     \
      .handles = ROTHE_SINGULAR_MASS,                                                              \
      .max_growth = PEER_MAX_RATIO,                                                                \
      .attempt = peer_attempt,                                                                     \
      .accept = peer_accept,                                                                       \
      .interpolate = peer_interpolate,                                                             \
      .stable_angle = 85}

#endif
