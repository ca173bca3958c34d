/* The file `checkpoint` in an output folder: whose results the folder holds, the command that made
   them, and the state of the run between two attempts. */
#ifndef SOLVE_CHECKPOINT_H
#define SOLVE_CHECKPOINT_H

#include "solve/run.h"

/* Reads a folder's checkpoint, and the role of its run unless `role` is null. */
rothe_status checkpoint_open(const char *directory, archive **result, run_role *role);

/* Creates the run's folder, if it has one, and marks it as this problem's. It refuses a folder that
   holds the results of another script. */
rothe_status checkpoint_claim_folder(run *self);

/* Puts an opened run into the saved state. If the checkpoint is from before the first step, the run
   stays as it is; otherwise `resumed` is set. */
rothe_status checkpoint_restore(run *self, archive *store);

/* Saves the run, if it has a folder, and if it is time to or `now`. */
rothe_status checkpoint_save(run *self, bool now);

/* serialize.c: writes a run's state to an archive, or reads it back. */
rothe_status run_serialize(run *self, archive *store);
void role_serialize(run_role *role, archive *store);

/* fingerprint.c: a digest of the mesh, the equations and the times. The caller frees it. */
char *problem_fingerprint(const problem *stated);

#endif
