/* Moves a stepper to another mesh, with its solution and the history of its plugins. */
#ifndef STEPPING_CARRY_H
#define STEPPING_CARRY_H

#include "stepping/stepper.h"

typedef enum carried {
  CARRY_NOTHING,  /* every vector becomes zero */
  CARRY_SOLUTION, /* and make it consistent again */
  CARRY_DATA      /* the solution before a breakpoint, which keeps its own boundary values */
} carried;

/* The mesh must list its overlaps with the stepper's. */
rothe_status carry_to(stepper *steps, const mesh *grid, carried what);

#endif
