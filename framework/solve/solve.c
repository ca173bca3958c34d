/* Runs a problem once, or again and again until its global error is small enough. */
#include "solve/solve.h"

#include "ranks/team.h"
#include "recording/fingerprint.h"
#include "solve/continuation.h"
#include "solve/time_loop.h"
#include "stepping/explain.h"

typedef struct request {
  const problem *stated;
  settings *values;
  const solve_hooks *hooks;
  global_control *control;
  int defaults;          /* their revision */
  archive *resumed;      /* the checkpoint that the first run goes on from, or null */
  const char *complaint; /* of the last run's witnesses, or null */
} request;

static rothe_status go_through(run *self, const request *job) {
  const run_plan *plan = control_plan(job->control);
  TRACE(&self->setup.host->audience, "run", FIGURE("time_factor", plan->time_factor),
        FIGURE("space_factor", plan->space_factor),
        WORDS("reason", job->resumed        ? "it is resumed"
                        : plan->number == 1 ? "it is the first"
                        : plan->kept        ? "the run that is kept is repeated for its output"
                                            : "the last run did not meet the tolerance"));
  ROTHE_TRY(job->resumed ? run_resume(self, job->resumed) : run_start(self));
  const stepper_clock *now = stepper_now(self->steps);
  if (now->time == now->within.end && now->time < job->stated->end)
    ROTHE_TRY(run_restart(self, false)); /* a run that had ended is taken further */
  return self->steadying ? run_to_steady_state(self) : run_to_end(self);
}

static rothe_status take_outcome(run *self, request *job, run_outcome *result) {
  state_free(result->solution);
  *result = (run_outcome){.solution = run_state(self),
                          .chosen = self->setup.chosen,
                          .fixed = {[TIME_ERROR] = step_control_is_fixed(self->lengths),
                                    [SPACE_ERROR] = !self->setup.chosen.adapt}};
  statistics *stats = &result->solution->stats;
  ROTHE_TRY(control_measure(self->control, self->error, result));
  stats->doubt =
      control_plan(self->control)->doubt ? control_plan(self->control)->doubt : stats->doubt;
  witnesses_testify(self->checks, stats, &job->complaint);
  ROTHE_TRY(witnesses_widen_bars(self->checks, result->solution));
  if (self->error)
    TRACE(&self->setup.host->audience, "outcome", FIGURE("error", result->ratios[TOTAL_ERROR]),
          FIGURE("time_error", result->ratios[TIME_ERROR]),
          FIGURE("space_error", result->ratios[SPACE_ERROR]));
  return ROTHE_OK;
}

/* on_step must only see a run that is known to be kept. */
static rothe_status run_once(request *job, run_outcome *result) {
  solve_hooks hooks = *job->hooks;
  hooks.is_watched = hooks.on_step;
  hooks.on_step = control_plan(job->control)->kept ? hooks.on_step : NULL;
  run self;
  rothe_status status = run_open(&self, job->stated, job->values, &hooks, job->control);
  self.defaults = job->defaults;
  const bool opened = status == ROTHE_OK;
  if (opened)
    status = go_through(&self, job);
  if (status != ROTHE_OK)
    team_confirm_failure(rothe_last_error(), status == ROTHE_INVALID ? 2 : 1);
  if (status == ROTHE_RETRY && opened)
    status =
        explain_failure(self.steps, stepper_time(self.steps), "cannot go on", rothe_last_error());
  if (status == ROTHE_OK)
    status = take_outcome(&self, job, result);
  if (status == ROTHE_OK && self.files)
    recorder_note_doubt(self.files, result->solution->stats.doubt);
  status = recorder_finish(self.files, status);
  run_clear(&self);
  g_clear_pointer(&job->resumed, archive_free);
  return status;
}

/* Which run is kept is not known before its end. Runs repeat exactly, so that one is made again for
   on_step, as it is when a later run has overwritten its files. */
static rothe_status run_until_kept(request *job, run_outcome *last) {
  while (!control_plan(job->control)->kept) {
    bool done = false;
    ROTHE_TRY(run_once(job, last));
    ROTHE_TRY(control_judge(job->control, last, &done));
    if (done && !job->hooks->on_step)
      return ROTHE_OK;
  }
  return run_once(job, last);
}

static rothe_status plan_solve(request *job) {
  method chosen;
  ROTHE_TRY(control_new(job->stated, job->values, &job->control));
  ROTHE_TRY(method_read(job->values, &chosen));
  job->defaults = chosen.defaults;
  if (!job->hooks->resume || !chosen.directory)
    return ROTHE_OK;
  ROTHE_TRY(checkpoint_open(chosen.directory, &job->resumed));
  job->defaults = 1; /* whose checkpoints do not say so */
  ARCHIVE_OPTIONAL(job->resumed, "defaults", job->defaults);
  control_serialize(job->control, job->resumed);
  const double *former_end = job->hooks->origin.former_end;
  if (former_end && *former_end < job->stated->end)
    control_prolong(job->control);
  return archive_status(job->resumed);
}

static rothe_status check_ranks(const problem *stated) {
  g_autofree char *fingerprint = team_size() > 1 ? problem_fingerprint(stated) : NULL;
  return fingerprint ? team_compare(fingerprint, "the problem") : ROTHE_OK;
}

rothe_status solve(const problem *stated, settings *values, const solve_hooks *hooks,
                   state **result) {
  request job = {.stated = stated, .values = values, .hooks = hooks, .defaults = DEFAULTS_REVISION};
  run_outcome last = {0};
  rothe_status status = team_agree(plan_solve(&job));
  method_suit_problem(stated, job.defaults, values);
  if (status == ROTHE_OK)
    status = check_ranks(stated);
  if (status == ROTHE_OK)
    status = run_until_kept(&job, &last);
  if (status == ROTHE_OK && job.complaint && hooks->notice)
    hooks->notice(hooks->data, job.complaint);
  archive_free(job.resumed);
  control_free(job.control);
  if (status == ROTHE_OK)
    *result = last.solution;
  else
    state_free(last.solution);
  return status;
}
