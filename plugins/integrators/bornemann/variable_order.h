/* The operations of a one-step method that raises its order one at a time until the step meets the
   tolerance. The state of such a plugin starts with a variable_order. */
#ifndef INTEGRATORS_VARIABLE_ORDER_H
#define INTEGRATORS_VARIABLE_ORDER_H

#include "order_model.h"
#include <rothe/integrator.h>

typedef struct variable_order {
  int chosen_order; /* the option; 0 lets it vary */

  /* Set by the plugin's `create`. */
  int fixed_step_order;
  order_model model;
  double chi[MAX_ORDER];     /* the part of the spatial tolerance that column k leaves the mesh */
  double caution[MAX_ORDER]; /* the estimate of column k over the norm of its correction */
  /* Called with order = 1, 2, ... after a linearisation at the start. Sets `correction` to
     u^order - u^(order-1), where u^0 is the start. */
  rothe_status (*correct)(void *self, rothe_system *system, const rothe_step *step, int order,
                          rothe_vector *correction);

  /* Set by variable_order_create. */
  double mesh_exponent; /* the unknowns grow like (spatial tolerance)^-mesh_exponent */
  double rho;           /* the part of the tolerance for the time error */
  bool constant_matrices;
  rothe_vector *correction;

  struct {
    int aim;        /* the column that the next step aims at */
    double allowed; /* the length at which the first column would just have passed */
    double growth;  /* of that length, from the step before */
  } past;

  /* These last for the attempts from one time only. */
  int retry_aim;
  order_estimates found, rejected;
} variable_order;

/* Call it first in a plugin's `create`. It sets chi and caution to 1. */
void variable_order_create(variable_order *self, rothe_context *context);

rothe_status variable_order_attempt(void *state, rothe_system *system, rothe_step *step);
rothe_status variable_order_accept(void *state, rothe_system *system, rothe_step *step);
rothe_status variable_order_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                        double theta, rothe_vector *out);

#define VARIABLE_ORDER_OPERATIONS                                                                  \
  .attempt = variable_order_attempt, .accept = variable_order_accept,                              \
  .interpolate = variable_order_interpolate

#endif
