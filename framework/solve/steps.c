/* The time loop. */
#include "solve/adaptation.h"
#include "solve/recorder.h"
#include <float.h>
#include <math.h>

enum { MAX_REFINEMENTS = 100 }; /* within one step */

/* One step in the making. */
typedef struct trial {
  rothe_step step;
  double space_error;
  int refinements;
  bool lands; /* on the end of the segment */
} trial;

static bool steps_are_given(const run *self) {
  return self->chosen.step > 0 || self->hooks->step_length;
}

/* Spreads the time that is left evenly over the steps that it takes (Schroeder, Gerisch and Lang).
 */
static double fit_length(const run *self) {
  const double most = OPERATIONS(rothe_integrator, self->integrator)->max_growth;
  const double remaining = self->segment[1] - self->time;
  double length = MIN(self->length, self->chosen.max_step);
  if (most > 0 && !self->first)
    length = MIN(length, most * self->last_length);
  const double fitted = remaining / ceil(remaining / length * (1 - 1e-10));
  /* While the step is tiny, rounding alone would change it and cost a factorisation. */
  return remaining > 1e3 * length ? length : fitted;
}

static rothe_status choose_length(run *self, trial *current) {
  const double remaining = self->segment[1] - self->time;
  double length = self->chosen.step;
  if (self->hooks->step_length)
    ROTHE_TRY(self->hooks->step_length(self->hooks->data, self->time, &length));
  if (!steps_are_given(self))
    length = fit_length(self);
  current->lands = length >= remaining * (1 - 1e-8);
  current->step.length = current->lands ? remaining : length;
  return ROTHE_OK;
}

static bool in_layer(const run *self, const trial *current) {
  return self->time + current->step.length < self->layer_end;
}

/* Inside an initial layer, errors are damped again before the tolerance starts to hold. */
static rothe_status attempt(run *self, trial *current) {
  rothe_step *step = &current->step;
  *step = (rothe_step){.size = sizeof *step,
                       .time = self->time,
                       .length = step->length,
                       .start = self->solution,
                       .first = self->first,
                       .fixed = steps_are_given(self),
                       .rejections = step->rejections,
                       .end = self->next,
                       .space_share = 1};
  const double depth =
      (self->layer_end - self->segment[0]) / (self->time + step->length - self->segment[0]);
  const double factor = self->bounds.factor;
  self->bounds.factor *= CLAMP(pow(depth, 1.5), 1, 1e4);
  shifted_next_attempt(self->core.solver);
  const rothe_status status = OPERATIONS(rothe_integrator, self->integrator)
                                  ->attempt(self->integrator.self, self->system, step);
  self->bounds.factor = factor;
  ROTHE_TRY(status);
  if (!all_finite(self->next->entries, self->next->count) ||
      (!step->fixed && !isfinite(step->error)))
    return rothe_fail(ROTHE_RETRY, "the solution is not finite");
  current->space_error = NAN;
  if (self->meshes && (step->fixed || step->error <= 1) && !in_layer(self, current))
    return adaptation_estimate(self->meshes, self->next, step->length, step->space_share,
                               &current->space_error);
  return ROTHE_OK;
}

/* When J is constant, a step that is kept a little short keeps its factorisation. */
static double propose(run *self, const rothe_step *step, bool accepted) {
  const rothe_outcome outcome = {sizeof outcome,    step->length, MAX(step->error, 1e-30),
                                 step->error_order, accepted,     step->first,
                                 step->rejections};
  if (step->next_length > 0)
    return step->next_length;
  const double length =
      OPERATIONS(rothe_controller, self->controller)->propose(self->controller.self, &outcome);
  const bool constant =
      !(self->host->traits & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS));
  return accepted && constant && length > 0.97 * step->length && length < 1.2 * step->length
             ? step->length
             : length;
}

static rothe_status check_length(const run *self, const char *cause) {
  if (self->length > MAX(8 * DBL_EPSILON * fabs(self->time), 1e-30 * run_span(self)))
    return ROTHE_OK;
  return rothe_fail(ROTHE_FAILED, "the step has shrunk to %.2g at t = %.9g, and cannot go on: %s",
                    self->length, self->time, cause);
}

static rothe_status shorten(run *self, trial *current, bool failed) {
  if (current->step.fixed)
    return rothe_fail(ROTHE_FAILED, "the fixed step of %g from t = %.9g failed: %s",
                      current->step.length, self->time, rothe_last_error());
  const double proposed = failed ? current->step.length / 4 : propose(self, &current->step, false);
  self->length = MIN(proposed, 0.95 * current->step.length);
  self->stats.rejected++;
  current->step.rejections++;
  return check_length(self, failed ? rothe_last_error() : "the error stays above the tolerance");
}

/* Attempts, on shorter steps and finer meshes, until one meets the tolerance. */
static rothe_status find_step(run *self, trial *current) {
  for (;;) {
    if (self->hooks->poll)
      ROTHE_TRY(self->hooks->poll(self->hooks->data));
    ROTHE_TRY(choose_length(self, current));
    const rothe_status status = attempt(self, current);
    if (status != ROTHE_OK && status != ROTHE_RETRY)
      return status;
    if (status == ROTHE_RETRY || (!current->step.fixed && current->step.error > 1))
      ROTHE_TRY(shorten(self, current, status == ROTHE_RETRY));
    else if (!self->chosen.adapt || !(current->space_error > 1))
      return ROTHE_OK;
    else if (++current->refinements > MAX_REFINEMENTS)
      return rothe_fail(ROTHE_FAILED, "at t = %.9g refining the mesh does not reduce the error",
                        self->time);
    else
      ROTHE_TRY(adaptation_refine(self->meshes, true));
  }
}

void run_note_scales(run *self) {
  discretization_norms(self->core.discrete, self->solution->entries, ROTHE_SOLUTION,
                       self->core.per_field);
  tolerance_accept(&self->bounds, self->core.per_field);
}

static rothe_status accept(run *self, trial *current) {
  const rothe_integrator *integrator = self->integrator.descriptor;
  rothe_step *step = &current->step;
  if (integrator->accept)
    ROTHE_TRY(integrator->accept(self->integrator.self, self->system, step));
  if (!step->fixed)
    self->length = propose(self, step, true);
  rothe_swap(self->solution, self->next);
  self->time = current->lands ? self->segment[1] : self->time + step->length;
  self->last_length = self->stats.step = step->length;
  self->first = false;
  self->stats.steps++;
  self->stats.order = step->order;
  self->stats.max_dofs = MAX(self->stats.max_dofs, self->stats.dofs);
  self->stats.total_dofs += self->stats.dofs;
  run_note_scales(self);
  return step->fixed ? ROTHE_OK
                     : check_length(self, "the solution changes too fast, as if it blows up");
}

state *run_state(run *self) {
  self->stats.seconds = (double)(g_get_monotonic_time() - self->started) / G_USEC_PER_SEC;
  self->stats.factorizations = self->counts.factorizations;
  self->stats.linear_iterations = self->counts.iterations;
  return state_new(self->weak, run_space(self), self->time, self->solution->entries, &self->stats);
}

rothe_status run_observe(run *self, double *values) {
  if (self->weak->stated->observables->len == 0)
    return ROTHE_OK;
  g_autoptr(state) solution = run_state(self);
  return state_observe(solution, values);
}

static rothe_status report(run *self, const trial *current, bool *stop) {
  const solve_hooks *hooks = self->hooks;
  if (hooks->progress)
    hooks->progress(hooks->data, self->time,
                    (self->time - self->weak->stated->start) / run_span(self), &self->stats);
  if (hooks->on_step)
    ROTHE_TRY(hooks->on_step(hooks->data, run_state(self), stop));
  return recorder_step(self->files, &current->step, current->space_error, *stop);
}

rothe_status run_steps(run *self) {
  g_autofree double *observed = g_new(double, self->weak->stated->observables->len);
  ROTHE_TRY(run_observe(self, observed)); /* a wrong one is refused now, not at the end */
  ROTHE_TRY(recorder_begin(self->files));
  for (bool stop = false;;) {
    trial current = {0};
    ROTHE_TRY(find_step(self, &current));
    ROTHE_TRY(recorder_interpolate(self->files, &current.step));
    ROTHE_TRY(accept(self, &current));
    ROTHE_TRY(report(self, &current, &stop));
    if (stop || self->time == self->weak->stated->end)
      return ROTHE_OK;
    if (current.lands)
      ROTHE_TRY(run_restart(self));
    else if (self->chosen.adapt && !isnan(current.space_error))
      ROTHE_TRY(adaptation_advance(self->meshes));
  }
}
