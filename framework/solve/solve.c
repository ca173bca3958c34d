/* Runs a problem once, or again and again until its global error is small enough. */
#include "host/registry.h"
#include "solve/checkpoint.h"
#include "solve/control.h"
#include "solve/recorder.h"

typedef struct request {
  const problem *stated;
  settings *values;
  const solve_hooks *hooks;
  archive *resumed;   /* the checkpoint that the first run goes on from, or null */
  control_rule *rule; /* null if the error is not controlled */
} request;

static rothe_status run_to_end(run *self, request *job) {
  ROTHE_TRY(job->resumed ? checkpoint_restore(self, job->resumed) : checkpoint_claim_folder(self));
  if (!self->resumed)
    ROTHE_TRY(run_start(self));
  return run_steps(self);
}

/* With `watched`, on_step sees the run. */
static rothe_status run_once(request *job, run_role role, bool watched, outcome *result) {
  solve_hooks hooks = *job->hooks;
  hooks.on_step = watched ? hooks.on_step : NULL;
  run self;
  rothe_status status = run_open(&self, job->stated, job->values, &hooks, role);
  if (status == ROTHE_OK)
    status = run_to_end(&self, job);
  if (status != ROTHE_OK)
    team_confirm_failure(rothe_last_error(), status == ROTHE_INVALID ? 2 : 1);
  if (status == ROTHE_RETRY)
    status = run_explain(&self, self.time, "cannot go on");
  status = recorder_finish(self.files, status);
  if (status == ROTHE_OK) {
    state_free(result->solution);
    global_measure(&self, result->ratios);
    result->solution = run_state(&self);
    if (self.global.self && self.global.operations->finest)
      result->solution->finer = run_state(self.global.operations->finest(self.global.self));
    result->chosen = self.chosen;
    result->steps_are_given = self.chosen.step > 0 || hooks.step_length;
  }
  run_clear(&self);
  g_clear_pointer(&job->resumed, archive_free);
  return status;
}

/* on_step must only see the run that is kept, which is not known before its end. Runs repeat
   exactly, so that one is made again with the hook, as it is after a control run. */
static rothe_status control_error(request *job, run_role role, outcome *last) {
  while (!role.kept) {
    ROTHE_TRY(run_once(job, role, false, last));
    ROTHE_TRY(job->rule(last, &role));
    last->solution->stats.observed_order = role.observed_order;
    if (role.kept && !role.checking && !job->hooks->on_step)
      return ROTHE_OK;
    role.number += !role.kept;
  }
  return run_once(job, role, true, last);
}

/* An estimator that transports the error has no other use than to control it. */
static rothe_status choose_rule(request *job, run_role *role) {
  method chosen;
  const rothe_plugin *estimator = NULL;
  const char *name = settings_get(job->values, "estimator");
  if (name)
    ROTHE_TRY(registry_find(ROTHE_ESTIMATOR, name, &estimator));
  const bool transports = estimator && ((const rothe_estimator *)estimator)->transport;
  ROTHE_TRY(method_read(job->values, &chosen));
  if (transports && chosen.control == CONTROL_LOCAL)
    settings_set(job->values, "control", chosen.adapt ? "global" : "estimate");
  ROTHE_TRY(method_read(job->values, &chosen));
  if (chosen.control == CONTROL_GLOBAL)
    job->rule = transports ? control_uniform : control_adaptive;
  if (job->rule == control_adaptive) /* a margin that lets most first runs be kept */
    role->time_factor = role->space_factor = 0.7;
  return job->hooks->resume && chosen.directory
             ? checkpoint_open(chosen.directory, &job->resumed, role)
             : ROTHE_OK;
}

static rothe_status check_ranks(const problem *stated) {
  g_autofree char *fingerprint = team_size() > 1 ? problem_fingerprint(stated) : NULL;
  return fingerprint ? team_compare(fingerprint, "the problem") : ROTHE_OK;
}

rothe_status solve(const problem *stated, settings *values, const solve_hooks *hooks,
                   state **result) {
  request job = {.stated = stated, .values = values, .hooks = hooks};
  run_role role = {
      .number = 1, .started = g_get_monotonic_time(), .time_factor = 1, .space_factor = 1};
  outcome last = {0};
  rothe_status status = team_agree(choose_rule(&job, &role));
  if (status == ROTHE_OK)
    status = check_ranks(stated);
  if (status == ROTHE_OK)
    status = job.rule ? control_error(&job, role, &last) : run_once(&job, role, true, &last);
  archive_free(job.resumed);
  if (status == ROTHE_OK)
    *result = last.solution;
  else
    state_free(last.solution);
  return status;
}
