/* Rosenbrock methods, each a table of coefficients for

     (M / (gamma tau) - J) U_i = F(t + c_i tau, u + sum a_ij U_j) + M sum (C_ij / tau) U_j
                                 + d_i tau F_t,
     u_new = u + sum m_i U_i,   u_embedded = u + sum m_embedded_i U_i. */
#ifndef INTEGRATORS_ROSENBROCK_H
#define INTEGRATORS_ROSENBROCK_H

#include <rothe/integrator.h>

enum { ROSENBROCK_MAX_STAGES = 8 };

typedef struct rosenbrock_table {
  int stages, order, embedded_order;
  double gamma;
  double a[ROSENBROCK_MAX_STAGES][ROSENBROCK_MAX_STAGES];
  double C[ROSENBROCK_MAX_STAGES][ROSENBROCK_MAX_STAGES];
  double c[ROSENBROCK_MAX_STAGES], d[ROSENBROCK_MAX_STAGES];
  double m[ROSENBROCK_MAX_STAGES], m_embedded[ROSENBROCK_MAX_STAGES];
} rosenbrock_table;

extern const rosenbrock_table ros2_table, ros3p_table, ros3pl_table, rodas4p_table, rodas5p_table;

typedef struct rosenbrock {
  const rosenbrock_table *table;
  bool autonomous;
  rothe_vector *stage[ROSENBROCK_MAX_STAGES];
  rothe_vector *argument, *rate, *right, *time_derivative;
} rosenbrock;

/* Call it from a plugin's `create`. */
rothe_status rosenbrock_create(rosenbrock *self, rothe_context *context,
                               const rosenbrock_table *table);

/* One step from (time, start), where it also linearises. `end` may be `start`. */
rothe_status rosenbrock_advance(rosenbrock *self, rothe_system *system, double time, double length,
                                const rothe_vector *start, rothe_vector *end);

/* The norm of the embedded estimate of the last step, which gave `end`. */
double rosenbrock_error(rosenbrock *self, rothe_system *system, const rothe_vector *end);

/* Operations for a plugin whose state starts with a rosenbrock. */
rothe_status rosenbrock_attempt(void *state, rothe_system *system, rothe_step *step);
rothe_status rosenbrock_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                    double theta, rothe_vector *out);

/* The whole plugin for a table with a sound embedded estimate. */
#define ROSENBROCK_PLUGIN(method, method_order, method_summary, method_source)                     \
  static rothe_status create(void *self, rothe_context *context) {                                 \
    return rosenbrock_create(self, context, &method##_table);                                      \
  }                                                                                                \
  ROTHE_API const rothe_integrator rothe_plugin_entry = {                                          \
      .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, #method),                      \
                 .summary = (method_summary), .source = (method_source),                           \
                 .state_size = sizeof(rosenbrock), .create = create},                              \
      .order = (method_order),                                                                     \
      .handles = ROTHE_SINGULAR_MASS,                                                              \
      .attempt = rosenbrock_attempt,                                                               \
      .interpolate = rosenbrock_interpolate,                                                       \
      .stable_angle = 90}

#endif
