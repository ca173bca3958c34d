/* The time loop. */
#include "solve/adaptation.h"
#include "solve/checkpoint.h"
#include "solve/global.h"
#include "solve/recorder.h"
#include <float.h>
#include <math.h>

enum { MAX_REFINEMENTS = 100 }; /* within one step */
enum { MANY_FAILURES = 20 };

/* One step in the making. */
typedef struct trial {
  rothe_step step;
  double space_error;
  int refinements;
  bool lands; /* on the next stop */
} trial;

static bool steps_are_given(const run *self) {
  return self->chosen.step > 0 || self->hooks->step_length;
}

/* The error is only known at the end of a step, so a run that estimates it lands on each frame. */
double run_next_stop(const run *self) {
  const double slack = 1e-11 * MAX(run_span(self), fabs(self->time)), after = self->time + slack;
  const double frame = self->global.self ? recorder_next_time(self->files, after) : INFINITY;
  const double stop =
      steps_are_given(self) ? frame : MIN(frame, events_after(self->times.stops, after));
  return stop < self->segment[1] - slack ? stop : self->segment[1];
}

/* Spreads the time that is left evenly over the steps that it takes (Schroeder, Gerisch and Lang).
 */
static double fit_length(const run *self) {
  const double most = OPERATIONS(rothe_integrator, self->integrator)->max_growth;
  const double remaining = run_next_stop(self) - self->time;
  double length = MIN(self->length, self->chosen.max_step);
  if (most > 0 && !self->first)
    length = MIN(length, most * self->last_length);
  const double fitted = remaining / ceil(remaining / length * (1 - 1e-10));
  /* Rounding alone must not change the step, since that would cost a factorisation. */
  if (fabs(fitted - self->last_length) < 1e-9 * fitted)
    return self->last_length;
  return remaining > 1e3 * length ? length : fitted;
}

static rothe_status choose_length(run *self, trial *current) {
  const double remaining = run_next_stop(self) - self->time;
  double length = self->chosen.step;
  if (self->hooks->step_length)
    ROTHE_TRY(team_agree(self->hooks->step_length(self->hooks->data, self->time, &length)));
  if (!steps_are_given(self))
    length = fit_length(self);
  current->lands = length >= remaining * (1 - 1e-8);
  current->step.length = current->lands ? remaining : length;
  return ROTHE_OK;
}

static bool in_layer(const run *self, const trial *current) {
  return self->time + current->step.length < self->layer_end;
}

static bool is_measured(const run *self, const trial *current, long number) {
  return current->lands || number % self->chosen.adapt_every == 0;
}

static rothe_status attempt(run *self, trial *current) {
  rothe_step *step = &current->step;
  step->fixed = steps_are_given(self);
  ROTHE_TRY(run_attempt(self, step));
  current->space_error = NAN;
  if (self->meshes && (step->fixed || step->error <= 1) && !in_layer(self, current) &&
      is_measured(self, current, self->stats.steps + 1))
    return adaptation_estimate(self->meshes, self->next, step->length, step->space_share,
                               &current->space_error);
  return ROTHE_OK;
}

/* When J is constant, a step that is kept a little short keeps its factorisation. */
static double propose(run *self, const rothe_step *step, bool accepted) {
  const rothe_outcome outcome = {
      sizeof outcome,    step->length, MAX(step->caution * step->error, 1e-30),
      step->error_order, accepted,     step->first,
      step->rejections};
  const double length =
      OPERATIONS(rothe_controller, self->controller)->propose(self->controller.self, &outcome);
  if (step->next_length > 0)
    return step->next_length;
  if (self->failures.ceiling > 0 && length > self->failures.ceiling)
    return self->failures.ceiling;
  const bool constant =
      !(self->host->traits & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS));
  return accepted && constant && length > 0.97 * step->length && length < 1.2 * step->length
             ? step->length
             : length;
}

/* `time` is the end of the last attempt. */
static rothe_status check_length(run *self, double time) {
  if (self->length > MAX(8 * DBL_EPSILON * fabs(self->time), 1e-30 * run_span(self)))
    return ROTHE_OK;
  return run_explain(self, time, "has reached the smallest step");
}

/* The error says nothing of a failure, so the controller would lead straight back to it. The step
   regains its length slowly at first, and ever faster. */
static void note_failure(run *self, const rothe_step *step) {
  self->failures.ceiling = step->length / 2;
  self->failures.rise = 1;
  if (++self->failures.count == MANY_FAILURES && self->stats.steps < 10L * MANY_FAILURES)
    host_notice(self->host, "many attempts fail and are repeated with shorter steps: %s",
                rothe_last_error());
}

static void raise_ceiling(run *self) {
  self->failures.rise += 0.03;
  self->failures.ceiling *= self->failures.ceiling < run_span(self) ? self->failures.rise : 0;
}

static rothe_status shorten(run *self, const rothe_step *step, bool failed) {
  if (step->fixed)
    return run_explain(self, self->time + step->length, "failed in a step of fixed length");
  self->length = fmin(failed ? step->length / 4 : propose(self, step, false), 0.95 * step->length);
  self->stats.rejected++;
  self->rejections++;
  if (failed)
    note_failure(self, step);
  else
    rothe_fail(ROTHE_RETRY, "the error stays above the tolerance");
  return check_length(self, self->time + step->length);
}

/* Between two attempts the run can be saved, and it is when the user interrupts it. */
static rothe_status pause_point(run *self) {
  const rothe_status status =
      team_agree(self->hooks->poll ? self->hooks->poll(self->hooks->data) : ROTHE_OK);
  if (status != ROTHE_INTERRUPTED)
    return status == ROTHE_OK ? checkpoint_save(self, false) : status;
  if (!self->chosen.directory)
    return rothe_fail(status, "interrupted at t = %.9g", self->time);
  ROTHE_TRY(checkpoint_save(self, true));
  return rothe_fail(status, "interrupted at t = %.9g; `rothe resume %s` goes on from there",
                    self->time, self->chosen.directory);
}

/* Attempts, on shorter steps and finer meshes, until one meets the tolerance. */
static rothe_status find_step(run *self, trial *current) {
  for (;;) {
    ROTHE_TRY(pause_point(self));
    ROTHE_TRY(choose_length(self, current));
    const rothe_status status = attempt(self, current);
    if (status != ROTHE_OK && status != ROTHE_RETRY)
      return status;
    if (status == ROTHE_RETRY || (!current->step.fixed && current->step.error > 1)) {
      ROTHE_TRY(shorten(self, &current->step, status == ROTHE_RETRY));
      continue;
    }
    if (!self->adapts || !(current->space_error > 1))
      return ROTHE_OK;
    if (++current->refinements > MAX_REFINEMENTS)
      return rothe_fail(ROTHE_RETRY, "refining the mesh does not reduce the error");
    ROTHE_TRY(adaptation_refine(self->meshes, true));
  }
}

void run_note_scales(run *self) {
  discretization_solution_norms(self->core.discrete, self->solution->entries, self->core.per_field);
  tolerance_accept(&self->bounds, self->core.per_field);
}

static rothe_status accept(run *self, trial *current) {
  rothe_step *step = &current->step;
  ROTHE_TRY(
      run_accept(self, step, current->lands ? run_next_stop(self) : self->time + step->length));
  raise_ceiling(self);
  if (!step->fixed)
    self->length = propose(self, step, true);
  if (is_measured(self, current, self->stats.steps))
    run_note_scales(self);
  if (self->global.self)
    ROTHE_TRY(self->global.operations->step(self->global.self, self, step));
  if (self->files || self->hooks->on_step)
    global_measure(self, NULL);
  ROTHE_TRY(run_check_diffusion(self));
  rothe_fail(ROTHE_RETRY, "the solution changes ever faster, as if it blows up");
  return step->fixed || current->lands ? ROTHE_OK : check_length(self, self->time);
}

state *run_state(run *self) {
  self->stats.seconds = (double)(g_get_monotonic_time() - self->role.started) / G_USEC_PER_SEC;
  self->stats.factorizations = self->counts.factorizations;
  self->stats.linear_iterations = self->counts.iterations;
  return state_new(self->weak, run_space(self), self->time,
                   subdomain_whole_copy(run_subdomain(self), self->solution->entries),
                   &self->stats);
}

static rothe_status report(run *self, const trial *current, bool *stop) {
  const solve_hooks *hooks = self->hooks;
  if (hooks->progress)
    hooks->progress(hooks->data, self->time,
                    (self->time - self->weak->stated->start) / run_span(self), &self->stats);
  if (hooks->on_step) {
    ROTHE_TRY(team_agree(hooks->on_step(hooks->data, run_state(self), stop)));
    *stop = team_any(*stop);
  }
  return recorder_step(self->files, &current->step, current->space_error, *stop);
}

static rothe_status prepare_next_step(run *self, const trial *last) {
  if (self->time == self->segment[1])
    ROTHE_TRY(run_restart(self));
  else if (self->adapts && !isnan(last->space_error))
    ROTHE_TRY(adaptation_advance(self->meshes));
  return self->adapts && last->lands ? adaptation_uncover(self->meshes) : ROTHE_OK;
}

rothe_status run_steps(run *self) {
  const double end = self->weak->stated->end;
  ROTHE_TRY(recorder_begin(self->files));
  for (bool stop = false; !stop && self->time < end;) {
    trial current = {0};
    ROTHE_TRY(find_step(self, &current));
    ROTHE_TRY(recorder_interpolate(self->files, &current.step));
    ROTHE_TRY(accept(self, &current));
    ROTHE_TRY(report(self, &current, &stop));
    if (!stop && self->time < end)
      ROTHE_TRY(prepare_next_step(self, &current));
  }
  return self->time < end ? ROTHE_OK : checkpoint_save(self, true);
}
