/* Chooses the order, and keeps the step while a change would not pay for its factorisation. */
#ifndef INTEGRATORS_BDF_SELECTION_H
#define INTEGRATORS_BDF_SELECTION_H

#include "polynomial.h"
#include <rothe/integrator.h>

#define MAX_GROWTH 4.0

typedef struct selection {
  int max_order;
  bool semi_explicit;
  double change_cost; /* of a new step or order, in steps */
  rothe_vector *difference;

  struct {
    int order;
    int settled;    /* steps of this order and about this length */
    double length;  /* of the last step */
    double wasted;  /* steps that a change would have saved */
    double ceiling; /* the step times the explicit part's stiffness is 1 here */
  } held;
} selection;

/* Call it from a plugin's `create`. */
void selection_create(selection *self, rothe_context *context, int max_order, double change_cost);

void selection_reset(selection *self);

/* The order for an attempt. */
int selection_order(const selection *self, const rothe_step *step);

/* Plans the next step. `states` runs backwards from the end of the accepted one. */
void selection_accept(selection *self, rothe_system *system, const polynomial *states,
                      rothe_step *step);

#endif
