/* Decides when and where the mesh changes. */
#ifndef ADAPTATION_ADAPTATION_H
#define ADAPTATION_ADAPTATION_H

#include "stepping/carry.h"

typedef struct adaptation adaptation;

/* Is told when the stepper has carried its solution to a new mesh. */
typedef struct mesh_observer {
  rothe_status (*moved)(void *data, carried what);
  void *data;
} mesh_observer;

/* The mesh meets `space_factor` times the user's tolerance. The stepper must have an estimator and
   its own factor, and outlive the result. */
adaptation *adaptation_new(stepper *steps, double space_factor, mesh_observer observer);
void adaptation_free(adaptation *self);

/* Writes what it remembers to an archive, or reads it back once the stepper has its mesh. */
void adaptation_serialize(adaptation *self, archive *store);

/* Estimates the spatial error of `end`, reached from the stepper's solution by a step of `length`,
   which is 0 for the solution itself. The result is in units of `share` times the tolerance. */
rothe_status adaptation_estimate(adaptation *self, const rothe_vector *end, double length,
                                 double share, double *error);

/* Refines by the last estimate, after a step or the initial data missed the tolerance. */
rothe_status adaptation_refine(adaptation *self, carried what);

/* After an accepted step: refines ahead of growing errors and coarsens, if either pays. */
rothe_status adaptation_advance(adaptation *self);

/* At the start and at each stop: refines where the data up to the next stop have features that the
   mesh cannot see, and keeps those cells from being coarsened. */
rothe_status adaptation_uncover(adaptation *self, double next_stop);

#endif
