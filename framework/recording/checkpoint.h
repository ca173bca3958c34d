/* The file `checkpoint` in an output folder: whose results the folder holds, the command that made
   them, and the state of the run between two attempts. */
#ifndef RECORDING_CHECKPOINT_H
#define RECORDING_CHECKPOINT_H

#include "stepping/configuration.h"

typedef struct checkpointer checkpointer;

/* Where a run came from. Each may be null. */
typedef struct run_origin {
  const char *script;  /* the file that states the problem */
  const char *command; /* whatever `rothe resume` needs */
  size_t command_size;
  const double *former_end; /* of the run that this one takes further */
} run_origin;

/* Adds what the run has to say to a checkpoint. */
typedef rothe_status checkpoint_contents(void *data, archive *store);

/* Reads a folder's checkpoint. */
rothe_status checkpoint_open(const char *directory, archive **result);

/* For a configuration that has a folder, and that outlives the result. */
checkpointer *checkpointer_new(const configuration *setup, run_origin origin);
void checkpointer_free(checkpointer *self);

/* Creates the folder. It refuses one that holds the results of another script. */
rothe_status checkpoint_claim_folder(const checkpointer *self);

/* Refuses a checkpoint of another problem, but not one that differs only by rounding. */
rothe_status checkpoint_check_problem(const checkpointer *self, archive *store);

/* Whether it is time to save. All ranks get the same answer. */
bool checkpoint_is_due(const checkpointer *self);
rothe_status checkpoint_save(checkpointer *self, checkpoint_contents *contents, void *data);

#endif
