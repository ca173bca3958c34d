#include "solve/time_loop.h"

#include "ranks/team.h"
#include "stepping/character.h"
#include "stepping/events.h"
#include "stepping/initial.h"
#include <math.h>

enum { MAX_REFINEMENTS = 100 }; /* within one step; a cell can hardly be halved that often */

enum { JUMP_REFINEMENTS = 12, JUMP_UNKNOWNS = 10000 };

/* One step in the making. */
typedef struct trial {
  rothe_step step;
  double space_error; /* NaN if it was not estimated */
  int refinements;
  bool lands; /* on the next stop */
  event_outcome events;
} trial;

static bool in_layer(const run *self, const rothe_step *step) {
  return step->time + step->length < stepper_now(self->steps)->within.layer_end;
}

/* The layer of rough data widens like the root of the time, and its error falls with that to the
   power of the order. Until the mesh resolves it, only errors beyond that are refined for. */
static double space_relaxation(const run *self, const rothe_step *step) {
  const segment *within = &stepper_now(self->steps)->within;
  const double end = step->time + step->length;
  return end >= within->resolved ? 1
                                 : pow((within->resolved - within->start) / (end - within->start),
                                       (self->setup.chosen.degree + 1) / 2.0);
}

/* Whether the norms and the error in space are looked at after the step with this number. */
static bool is_measured(const run *self, const trial *current, long number) {
  return current->lands || number % self->setup.chosen.adapt_every == 0;
}

static bool is_good_in_time(const rothe_step *step) { return step->fixed || step->error <= 1; }

/* The mesh is refined for what an event will set before the event, so that the runs which follow
   have it too. A jump cannot be resolved, and is left to the initial layer once it has become
   costly. */
static rothe_status estimate_event(run *self, trial *current) {
  rothe_vector *after = stepper_scratch(self->steps, 1);
  event_outcome preview;
  ROTHE_TRY(events_preview(stepper_events(self->steps), &current->step, after, &preview));
  const bool costly =
      current->refinements >= JUMP_REFINEMENTS ||
      (current->refinements > 0 && stepper_statistics(self->steps).dofs > JUMP_UNKNOWNS);
  return preview.changed && !(preview.rough && costly)
             ? adaptation_estimate(self->meshes, after, 0, 1, &current->space_error)
             : ROTHE_OK;
}

static rothe_status attempt(run *self, trial *current) {
  rothe_step *step = &current->step;
  ROTHE_TRY(stepper_attempt(self->steps, step));
  const double planned = step->length;
  if (is_good_in_time(step))
    ROTHE_TRY(events_locate(stepper_events(self->steps), step));
  current->lands &= step->length == planned;
  current->space_error = NAN;
  if (self->meshes && is_good_in_time(step) && !in_layer(self, step) &&
      is_measured(self, current, stepper_statistics(self->steps).steps + 1))
    ROTHE_TRY(adaptation_estimate(self->meshes, step->end, step->length,
                                  step->space_share * space_relaxation(self, step),
                                  &current->space_error));
  return self->setup.adapts && is_good_in_time(step) && !(current->space_error > 1)
             ? estimate_event(self, current)
             : ROTHE_OK;
}

rothe_status run_pause(run *self) {
  const double time = stepper_time(self->steps);
  const rothe_status status =
      team_agree(self->hooks->poll ? self->hooks->poll(self->hooks->data) : ROTHE_OK);
  if (status == ROTHE_OK)
    return self->saving && checkpoint_is_due(self->saving) ? run_save(self) : ROTHE_OK;
  if (status != ROTHE_INTERRUPTED)
    return status;
  if (!self->saving)
    return rothe_fail(status, "interrupted at t = %.9g", time);
  ROTHE_TRY(run_save(self));
  return rothe_fail(status, "interrupted at t = %.9g; `rothe resume %s` goes on from there", time,
                    self->setup.chosen.directory);
}

/* Fields that follow the derivatives of others would see the kinks of carried initial data, so
   those are taken from their formula again. */
static rothe_status refine(run *self) {
  if (!stepper_at_start(self->steps) || !follows_derivatives(self->setup.weak->stated))
    return adaptation_refine(self->meshes, CARRY_SOLUTION);
  const segment *within = &stepper_now(self->steps)->within;
  const bool rough = within->layer_end > within->start;
  ROTHE_TRY(adaptation_refine(self->meshes, CARRY_NOTHING));
  ROTHE_TRY(initial_interpolate(self->steps));
  ROTHE_TRY(initial_settle(self->steps, rough));
  return run_announce_start(self, rough);
}

/* Attempts, on shorter steps and finer meshes, until one meets the tolerance. */
static rothe_status find_step(run *self, trial *current) {
  for (;;) {
    ROTHE_TRY(run_pause(self));
    ROTHE_TRY(
        step_control_choose(self->lengths, run_next_stop(self), &current->step, &current->lands));
    const rothe_status status = attempt(self, current);
    if (status != ROTHE_OK && status != ROTHE_RETRY)
      return status;
    if (status == ROTHE_RETRY || !is_good_in_time(&current->step)) {
      g_autofree char *failure = status == ROTHE_RETRY ? g_strdup(rothe_last_error()) : NULL;
      ROTHE_TRY(step_control_reject(self->lengths, &current->step, failure));
      continue;
    }
    if (!self->setup.adapts || !(current->space_error > 1))
      return ROTHE_OK;
    if (++current->refinements > MAX_REFINEMENTS)
      return rothe_fail(ROTHE_RETRY, "refining the mesh does not reduce the error");
    ROTHE_TRY(refine(self));
  }
}

/* The series get a row on either side of an event that sets something. */
static rothe_status pass_events(run *self, trial *current) {
  event_watch *events = stepper_events(self->steps);
  if (events_are_due(events))
    ROTHE_TRY(recorder_row(self->files, &current->step, current->space_error, NAN));
  ROTHE_TRY(events_happen(events, &current->events));
  if (current->events.changed)
    witnesses_begin(self->checks);
  return ROTHE_OK;
}

static rothe_status accept(run *self, trial *current) {
  rothe_step *step = &current->step;
  const double end = current->lands ? run_next_stop(self) : step->time + step->length;
  ROTHE_TRY(stepper_accept(self->steps, step, end));
  step_control_accept(self->lengths, step);
  if (is_measured(self, current, stepper_statistics(self->steps).steps))
    stepper_note_scales(self->steps);
  ROTHE_TRY(sign_check_step(self->signs));
  wall_watch_step(self->walls);
  ROTHE_TRY(watch_step(self->observed));
  witnesses_step(self->checks, current->lands || events_are_due(stepper_events(self->steps)));
  ROTHE_TRY(pass_events(self, current));
  ROTHE_TRY(global_error_step(self->error, step));
  const bool cut = step->length < events_planned_length(stepper_events(self->steps));
  return step_control_check_progress(self->lengths, step, current->lands || cut);
}

static rothe_status call_on_step(run *self, const statistics *measured, bool *stop) {
  state *now = run_state(self);
  now->stats.estimated_error = measured->estimated_error;
  now->stats.estimated_time_error = measured->estimated_time_error;
  now->stats.estimated_space_error = measured->estimated_space_error;
  now->stats.doubt = measured->doubt;
  bool asked = false;
  ROTHE_TRY(team_agree(self->hooks->on_step(self->hooks->data, now, &asked)));
  *stop |= team_any(asked);
  return ROTHE_OK;
}

static rothe_status report(run *self, const trial *current, bool *stop) {
  const solve_hooks *hooks = self->hooks;
  const double time = stepper_time(self->steps);
  statistics stats = stepper_statistics(self->steps);
  if (self->files || hooks->on_step)
    global_error_measure(self->error, &stats, NULL);
  if (hooks->progress)
    hooks->progress(hooks->data, time,
                    (time - self->setup.weak->stated->start) / time_span(&self->setup), &stats);
  if (hooks->on_step)
    ROTHE_TRY(call_on_step(self, &stats, stop));
  return recorder_step(self->files, &current->step, current->space_error, stats.estimated_error,
                       *stop);
}

static rothe_status prepare_next_step(run *self, const trial *last) {
  const stepper_clock *now = stepper_now(self->steps);
  if (now->time == now->within.end || last->events.changed)
    ROTHE_TRY(run_restart(self, last->events.rough));
  else if (self->setup.adapts && !isnan(last->space_error) && now->time >= now->within.resolved)
    ROTHE_TRY(adaptation_advance(self->meshes));
  return self->setup.adapts && last->lands ? adaptation_uncover(self->meshes, run_next_stop(self))
                                           : ROTHE_OK;
}

rothe_status run_report_end(run *self) {
  bool stop = true;
  return report(self, &(trial){.step = {.length = NAN, .error = NAN}, .space_error = NAN}, &stop);
}

rothe_status run_to_end(run *self) {
  const stepper_clock *now = stepper_now(self->steps);
  const double end = self->setup.weak->stated->end;
  ROTHE_TRY(recorder_begin(self->files));
  const event_watch *events = stepper_events(self->steps);
  for (bool stop = events_stopped(events); !stop && now->time < end;) {
    trial current = {0};
    ROTHE_TRY(find_step(self, &current));
    ROTHE_TRY(recorder_interpolate(self->files, &current.step));
    ROTHE_TRY(accept(self, &current));
    stop = events_stopped(events);
    ROTHE_TRY(report(self, &current, &stop));
    witnesses_check_calls(self->checks);
    if (!stop && now->time < end)
      ROTHE_TRY(prepare_next_step(self, &current));
  }
  return now->time < end && !events_stopped(events) ? ROTHE_OK : run_save(self);
}
