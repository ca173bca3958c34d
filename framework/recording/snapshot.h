/* The part of a checkpoint from which its state can be made again without the script: the starting
   mesh with its names and shape, and what the entries of the solution mean. */
#ifndef RECORDING_SNAPSHOT_H
#define RECORDING_SNAPSHOT_H

#include "stepping/stepper.h"

/* It goes with the keys of the stepper and of its mesh. All ranks must call this together. */
rothe_status snapshot_write(const stepper *steps, archive *store);

/* The state in the checkpoint of a folder. Its problem has the fields, the scalars and the observed
   values, but no equations. */
rothe_status snapshot_load(const char *directory, state **result);

#endif
