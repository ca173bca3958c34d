/* Plans the runs of one solve: one run, or as many as it takes for the global error to meet the
   tolerance. */
#ifndef GLOBAL_CONTROL_H
#define GLOBAL_CONTROL_H

#include "global/global_error.h"

typedef struct global_control global_control;

/* Chooses the way to estimate the error, and adds the control that this implies to `values`. */
rothe_status control_new(const problem *stated, settings *values, global_control **result);
void control_free(global_control *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(global_control, control_free)
void control_serialize(global_control *self, archive *store);

/* The next run. If it is `kept`, it is the last. */
const run_plan *control_plan(const global_control *self);
/* Since the first run started, not counting the time between a checkpoint and its resumption. */
double control_seconds(const global_control *self);

/* Whether the control chooses each run's mesh, and that mesh, or null for the problem's. */
bool control_chooses_meshes(const global_control *self);
rothe_status control_mesh(const global_control *self, const problem *stated, const mesh **grid);

/* The estimate for a run, or null if none is wanted. See global_error_new. */
rothe_status control_open_estimate(const global_control *self, stepper *leader,
                                   global_error **result);

/* Fills in the estimates, bars and ratios of an outcome whose run has ended. `error` may be null.
 */
rothe_status control_measure(const global_control *self, global_error *error, run_outcome *last);

/* For a run that goes on to a later end: whether it is good enough is not known any more. */
void control_prolong(global_control *self);

/* Plans on from a run that was not known to be kept. `done` says that it is kept after all. */
rothe_status control_judge(global_control *self, const run_outcome *last, bool *done);

#endif
