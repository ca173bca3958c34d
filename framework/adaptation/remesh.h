/* The refiner's part: from marks to a mesh. */
#ifndef ADAPTATION_REMESH_H
#define ADAPTATION_REMESH_H

#include "sizing/sizing.h"
#include "stepping/carry.h"

/* Applies marks (see refiner.h) to the stepper's mesh, and moves it to the new one. */
rothe_status remesh(stepper *steps, const int *marks, carried what);
/* The same, with all that a refiner needs to stretch cells. Where the degree is adaptive, `degrees`
   may give each cell a new one. */
rothe_status remesh_sized(stepper *steps, sizing_request wanted, const unsigned char *degrees,
                          carried what);

/* Puts a new stepper on the problem's mesh, and starts the refiner if there is one. */
rothe_status remesh_start(stepper *steps);

/* Writes the stepper's mesh to an archive, or puts a new stepper on the saved one. */
rothe_status remesh_serialize(stepper *steps, archive *store);

/* The mesh that remesh_serialize has written, for its starting mesh. */
rothe_status remesh_read(const mesh *root, const archive *store, const mesh **grid);

#endif
