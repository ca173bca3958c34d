/* Chooses the degree of each cell, where that is adaptive. */
#ifndef ADAPTATION_DEGREES_H
#define ADAPTATION_DEGREES_H

#include "stepping/stepper.h"

typedef struct degree_chooser degree_chooser;

/* Null unless the stepper's degree is adaptive. */
degree_chooser *degrees_new(stepper *steps);
void degrees_free(degree_chooser *self);

/* Looks at the solution whose error has just been estimated. */
void degrees_survey(degree_chooser *self, const rothe_vector *u);

/* What a halving leaves of the indicator of a smooth cell of this degree; see rothe_marking. */
double halving_reduction(double degree, int dimension);

/* The mean degree of the cells, weighted by their indicators. */
double degrees_typical(const degree_chooser *self, const double *indicators);

/* Whether a cell would stay below `limit` with one degree less. */
bool degrees_can_lower(const degree_chooser *self, int cell, double indicator, double limit);

typedef struct degree_request {
  const double *indicators; /* from the last estimate */
  const double *recent;     /* the largest that each cell has had lately or is expected to have */
  double reduction;         /* that the marker has counted on for each halving */
  double spare;             /* the indicator up to which a cell may grow */
  /* As in rothe_marking. Null unless the mesh has just been refined for the same error. */
  const double *parents;
  const int *parent_halvings;
} degree_request;

/* Turns halvings into higher degrees where those gain as much for less, and takes a degree from the
   cells that can spare it. Returns the new degree of each cell, which the caller frees. */
unsigned char *degrees_choose(const degree_chooser *self, degree_request request, int *marks);

/* Gives a new mesh the degrees that were chosen on the space before it, or that space's own if they
   are null. */
void degrees_hand_on(const space *old, const unsigned char *chosen, mesh *grid);

/* The starting mesh with the first degree in every cell. */
rothe_status degrees_start(const configuration *setup, const mesh **grid);

#endif
