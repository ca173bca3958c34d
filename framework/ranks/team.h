/* The MPI ranks that run one script together. Without MPI the team is this process, and nothing
   here costs anything. Unless stated, all ranks must make the same calls in the same order. */
#ifndef RANKS_TEAM_H
#define RANKS_TEAM_H

#include "ranks/network.h"
#include <rothe/status.h>

/* Loads MPI if a launcher started this process as one of several. */
rothe_status team_start(void);

/* The rank that the launcher gave this process, without starting MPI; 0 if there is none. */
int team_launched_rank(void);

int team_rank(void);
int team_size(void);
int team_communicator(void);
/* Null in a team of one. */
const network *team_network(void);

/* While this is set, each rank is a team of its own. Returns the former setting. */
bool team_work_alone(bool alone);

void team_sum(size_t count, double *values);
void team_maximum(size_t count, double *values);
bool team_any(bool condition);

/* The gravest status of any rank, whose cause becomes the last error of all. */
rothe_status team_agree(rothe_status status);
/* Whether the cause of the last agreed failure arose on this rank. */
bool team_blames_me(void);

/* Fails unless `text` is the same on all ranks. `what` names it. */
rothe_status team_compare(const char *text, const char *what);

/* For a rank that has failed: returns if all have. Otherwise the rest would wait for ever, so this
   prints `message` and ends every process with `exit_status`. */
void team_confirm_failure(const char *message, int exit_status);

/* The same for a rank whose script has ended, with a `message` or null. */
void team_end(const char *message, int exit_status);

#endif
