/* A stepper that goes where another one leads: through its times and onto its meshes. */
#ifndef GLOBAL_FOLLOWER_H
#define GLOBAL_FOLLOWER_H

#include "stepping/carry.h"

typedef struct follower follower;

/* `name` is for the trace. The leader must outlive the result. Free that even if this fails. */
rothe_status follower_new(const stepper *leader, int extra_degree, const char *name,
                          follower **result);
void follower_free(follower *self);
/* Reading must come after the leader's. */
rothe_status follower_serialize(follower *self, archive *store);

stepper *follower_stepper(const follower *self);
/* Whether it softens switches and roots less than the leader does, or just as much. */
void follower_set_sharper(follower *self, bool sharper);

bool starts_with_jump(const model *weak);

/* The leader has its first solution, or has restarted at a breakpoint. */
rothe_status follower_begin(follower *self, bool rough);
/* The leader has accepted a step, which the follower takes in this many parts. If it is `abrupt`,
   parts that miss the follower's tolerance are cut further. */
rothe_status follower_step(follower *self, const rothe_step *step, int parts, bool abrupt);
/* Starts anew, with no history, from the solution of a run that is at the leader's time. */
rothe_status follower_rejoin(follower *self, const stepper *source);
/* The leader has carried its solution to a new mesh. */
rothe_status follower_remesh(follower *self, carried what);

#endif
