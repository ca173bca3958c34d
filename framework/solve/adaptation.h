/* Decides when and where the mesh changes. */
#ifndef SOLVE_ADAPTATION_H
#define SOLVE_ADAPTATION_H

#include "solve/run.h"

adaptation *adaptation_new(run *owner);
void adaptation_free(adaptation *self);

/* Estimates the spatial error of `end`, reached from the run's solution by a step of `length`,
   which is 0 for the solution itself. The result is in units of `share` times the tolerance. */
rothe_status adaptation_estimate(adaptation *self, const rothe_vector *end, double length,
                                 double share, double *error);

/* Refines by the last estimate, after a step or the initial data missed the tolerance. With
   `carry`, the solution and the history move to the new mesh; otherwise they are lost. */
rothe_status adaptation_refine(adaptation *self, bool carry);

/* After an accepted step: refines ahead of growing errors and coarsens, if either pays. */
rothe_status adaptation_advance(adaptation *self);

/* At the start and at each stop: refines where the data up to the next stop have features that the
   mesh cannot see, and keeps those cells from being coarsened. */
rothe_status adaptation_uncover(adaptation *self);

/* Writes what it remembers to an archive, or reads it back. `self` may be null. */
void adaptation_serialize(adaptation *self, archive *store);

/* remesh.c: applies marks (see refiner.h) to the run's mesh. */
rothe_status run_remesh(run *self, const int *marks, bool carry);

/* Moves the solution and the history to a mesh that lists its overlaps with the run's. */
rothe_status run_carry_to(run *self, const mesh *grid);

/* The moments of rothe_move, on this rank's subdomain. The caller frees them. */
double *run_moments(run *self);

/* growth.c: by how much a reaction will magnify the error of each field in each cell. */
typedef struct growth growth;
/* Null if no reaction can. */
growth *growth_new(const run *owner);
void growth_free(growth *self);
/* Multiplies squared errors, by cell and field, with the squares of those factors. */
void growth_weigh(growth *self, const run *owner, const rothe_vector *u, double *squares);

#endif
