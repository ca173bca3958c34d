/* The first mesh and solution of a run, and of each restart at a breakpoint. The stepper must have
   begun its segment. Nothing is remembered here: the result is the stepper's state. */
#ifndef STARTING_START_H
#define STARTING_START_H

#include "adaptation/adaptation.h"

typedef struct start_request {
  stepper *steps;
  adaptation *meshes; /* null if the mesh does not change */
  double next_frame;  /* the next time at which the user looks at the solution, or infinity */
  double next_stop;   /* the next time at which the data may peak */
  bool is_watched;    /* each step is looked at, by the user or by events */
} start_request;

/* Finds out whether the data are rough. At the start of the run, it first makes the solution the
   interpolant of the initial values, and refines until they are resolved or turn out to be rough.
 */
rothe_status start_survey(start_request request, bool *rough);

/* Finds the initial layer of rough data, and the solution and scales that the first step needs. */
rothe_status start_finish(start_request request, bool rough);

#endif
