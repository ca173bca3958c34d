/* Chooses the order, and keeps the step while a change would not pay for its factorisation. */
#ifndef INTEGRATORS_BDF_SELECTION_H
#define INTEGRATORS_BDF_SELECTION_H

#include "polynomial.h"
#include <rothe/integrator.h>

#define MAX_GROWTH 4.0
#define UNSTABLE_PHASE                                                                             \
  0.7 /* of a wave in one step, from which orders 3 to 5 magnify it markedly                       \
       */

/* A limit that an instability has set. It lifts with time, the later the longer it had held. */
typedef struct ceiling {
  double length;
  int age, patience; /* in steps */
} ceiling;

typedef struct selection {
  int max_order;

  double change_cost; /* of a new step or order, in steps */
  rothe_vector *difference;
  /* Set before selection_accept if there are stored amounts: those of its states, the factorised
     alpha, and a vector to spare. */
  struct {
    const polynomial *amounts;
    double alpha;
    rothe_vector *error;
  } stored;

  struct {
    int order;
    int settled;           /* steps of this order and about this length */
    double length;         /* of the last step */
    double wasted;         /* steps that a change would have saved */
    ceiling explicit_part; /* on the step over the formula's stability limit */
    ceiling waves;         /* on the step of the orders that are not A-stable */
  } held;
} selection;

/* Call it from a plugin's `create`. */
void selection_create(selection *self, rothe_context *context, int max_order, double change_cost);

void selection_reset(selection *self);

/* The order for an attempt. */
int selection_order(const selection *self, const rothe_step *step);

/* Whether the step is in difficulty, so that the next must be planned anew. */
bool selection_is_troubled(const rothe_step *step);

/* Keeps later steps stable, if `stiffness` (the step times the explicit part's eigenvalue) shows
   that the explicit part has troubled this one. */
void selection_note_stiffness(selection *self, const rothe_step *step, double stiffness);

/* Keeps later steps from magnifying a wave of this angular frequency. */
void selection_note_wave(selection *self, double frequency);

/* Plans the next step. `states` runs backwards from the end of the accepted one. */
void selection_accept(selection *self, rothe_system *system, const polynomial *states,
                      rothe_step *step);

#endif
