#include "solve/run.h"

#include "adaptation/remesh.h"
#include "recording/snapshot.h"
#include "solve/steady_way.h"
#include "starting/start.h"
#include "stepping/events.h"
#include "stepping/steady.h"
#include <math.h>

/* Stops and breakpoints closer together than this many breakpoint_slack are one. */
static const double least_gap = 100;

/* The way to a steady state has no end, but the segment needs a finite one. */
static const double endless = 1e200;

static rothe_status follow_mesh(void *data, carried what) {
  run *self = data;
  witnesses_remesh(self->checks);
  return global_error_remesh(self->error, what);
}

static rothe_status configure(run *self, const problem *stated, settings *values) {
  const solve_hooks *hooks = self->hooks;
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(control_mesh(self->control, stated, (const mesh **)&grid));
  const listener audience = {.data = hooks->data,
                             .notice = hooks->notice,
                             .trace = hooks->trace,
                             .run = control_plan(self->control)->number};
  return configuration_open(
      &self->setup, (configuration_request){.stated = stated,
                                            .values = values,
                                            .audience = audience,
                                            .grid = grid,
                                            .keeps_mesh = control_chooses_meshes(self->control)});
}

rothe_status run_open(run *self, const problem *stated, settings *values, const solve_hooks *hooks,
                      global_control *control) {
  const configuration *setup = &self->setup;
  *self = (run){.hooks = hooks, .control = control};
  ROTHE_TRY(configure(self, stated, values));
  ROTHE_TRY(stepper_new(setup, &self->steps));
  stepper_set_events(self->steps, event_watch_new(self->steps));
  stepper_set_factor(self->steps, control_plan(control)->time_factor);
  self->lengths = step_control_new(self->steps, hooks->step_length, hooks->data);
  self->signs = sign_check_new(self->steps);
  self->walls = wall_watch_new(self->steps);
  self->observed = watch_new(self->steps);
  self->checks = witnesses_new(self->steps);
  self->steadying = continuation_new(self->steps);
  self->times = schedule_find(setup->weak, setup->chosen.step == 0);
  if (self->times.incomplete)
    host_notice(setup->host, "the data switch too often to find every time; max_step keeps a step "
                             "from passing over one");
  if (setup->plugins[ROTHE_ESTIMATOR].self && !control_chooses_meshes(control))
    self->meshes = adaptation_new(self->steps, control_plan(control)->space_factor,
                                  (mesh_observer){follow_mesh, self});
  ROTHE_TRY(control_open_estimate(control, self->steps, &self->error));
  if (!setup->chosen.directory)
    return ROTHE_OK;
  self->saving = checkpointer_new(setup, hooks->origin);
  return recorder_new(self->steps, self->error, &self->files);
}

void run_clear(run *self) {
  checkpointer_free(self->saving);
  recorder_free(self->files);
  global_error_free(self->error);
  adaptation_free(self->meshes);
  witnesses_free(self->checks);
  continuation_free(self->steadying);
  watch_free(self->observed);
  sign_check_free(self->signs);
  wall_watch_free(self->walls);
  step_control_free(self->lengths);
  event_watch_free(self->steps ? stepper_events(self->steps) : NULL);
  stepper_free(self->steps);
  schedule_clear(&self->times);
  configuration_clear(&self->setup);
}

/* The error is only known at the end of a step, so a run that estimates it lands on each frame. */
double run_next_stop(const run *self) {
  const stepper_clock *now = stepper_now(self->steps);
  const double gap = least_gap * breakpoint_slack(self->steps), after = now->time + gap;
  const double frame = self->error ? recorder_next_time(self->files, after) : INFINITY;
  const double stop = step_control_is_fixed(self->lengths)
                          ? frame
                          : MIN(frame, first_time_after(self->times.stops, after));
  return stop < now->within.end - gap ? stop : now->within.end;
}

static void begin_segment(run *self) {
  const double gap = least_gap * breakpoint_slack(self->steps),
               end = self->steadying ? endless : self->setup.weak->stated->end;
  const double breakpoint =
      first_time_after(self->times.breakpoints, stepper_time(self->steps) + gap);
  stepper_begin_segment(self->steps, breakpoint < end - gap ? breakpoint : end);
}

/* The runs that follow start anew at their own events. */
static rothe_status announce(run *self, bool rough, bool to_followers) {
  witnesses_begin(self->checks);
  ROTHE_TRY(watch_begin(self->observed));
  return to_followers ? global_error_begin(self->error, rough) : ROTHE_OK;
}

rothe_status run_announce_start(run *self, bool rough) { return announce(self, rough, true); }

static rothe_status start_segment(run *self, bool known_rough, bool at_event) {
  start_request request = {
      .steps = self->steps,
      .meshes = self->setup.adapts ? self->meshes : NULL,
      .next_frame = recorder_next_time(self->files, stepper_time(self->steps)),
      .next_stop = first_time_after(
          self->times.stops, stepper_time(self->steps) + least_gap * breakpoint_slack(self->steps)),
      .is_watched = self->hooks->is_watched || self->setup.weak->stated->events->len > 0};
  bool rough = false;
  ROTHE_TRY(start_survey(request, &rough));
  if (stepper_at_start(self->steps))
    ROTHE_TRY(sign_check_start(self->signs));
  rough |= known_rough;
  if (self->steadying && !steady_depends_on_way(self->steps))
    request.meshes = NULL;
  ROTHE_TRY(start_finish(request, rough));
  step_control_restart(self->lengths);
  step_control_limit(self->lengths, events_longest_first_step(stepper_events(self->steps)));
  return announce(self, rough, !at_event);
}

static rothe_status save_plan(void *data, archive *store) {
  int defaults = ((run *)data)->defaults;
  ARCHIVE_VALUE(store, "defaults", defaults);
  control_serialize(((run *)data)->control, store);
  return ROTHE_OK;
}

rothe_status run_start(run *self) {
  if (self->saving) {
    ROTHE_TRY(checkpoint_claim_folder(self->saving));
    ROTHE_TRY(checkpoint_save(self->saving, save_plan, self));
  }
  ROTHE_TRY(remesh_start(self->steps));
  continuation_loosen(self->steadying);
  begin_segment(self);
  if (self->setup.adapts)
    ROTHE_TRY(adaptation_uncover(self->meshes, run_next_stop(self)));
  return start_segment(self, false, false);
}

rothe_status run_restart(run *self, bool rough) {
  const bool at_event = stepper_time(self->steps) < stepper_now(self->steps)->within.end;
  begin_segment(self);
  discretization_settle_scalars(stepper_discretization(self->steps), stepper_time(self->steps),
                                stepper_solution(self->steps)->entries);
  return start_segment(self, rough, at_event);
}

/* Each part has keys of its own, so that later versions can add values and still read this one. */
static rothe_status serialize_parts(run *self, archive *store) {
  ROTHE_TRY(remesh_serialize(self->steps, store));
  ROTHE_TRY(stepper_serialize(self->steps, store));
  event_watch_serialize(stepper_events(self->steps), store);
  step_control_serialize(self->lengths, store);
  if (self->meshes)
    adaptation_serialize(self->meshes, store);
  recorder_serialize(self->files, store);
  ROTHE_TRY(archive_status(store));
  watch_serialize(self->observed, store);
  witnesses_serialize(self->checks, store);
  continuation_serialize(self->steadying, store);
  ROTHE_TRY(global_error_serialize(self->error, store));
  return archive_status(store);
}

rothe_status run_resume(run *self, archive *store) {
  ROTHE_TRY(checkpoint_check_problem(self->saving, store));
  return archive_find(store, "time") ? serialize_parts(self, store) : run_start(self);
}

static rothe_status save_all(void *data, archive *store) {
  ROTHE_TRY(save_plan(data, store));
  ROTHE_TRY(snapshot_write(((run *)data)->steps, store));
  return serialize_parts(data, store);
}

rothe_status run_save(run *self) {
  return self->saving ? checkpoint_save(self->saving, save_all, self) : ROTHE_OK;
}

state *run_state(const run *self) {
  state *now = stepper_state(self->steps, stepper_solution(self->steps), stepper_time(self->steps));
  now->stats.runs = control_plan(self->control)->number;
  now->stats.observed_order = control_plan(self->control)->observed_order;
  now->stats.seconds = control_seconds(self->control);
  now->reached = watch_extremes(self->observed);
  if (self->steadying) /* its last meshes take no step */
    now->stats.max_dofs = MAX(now->stats.max_dofs, now->stats.dofs);
  now->events = events_so_far(stepper_events(self->steps));
  return now;
}
