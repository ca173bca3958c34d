/* The run's integrator follows the solution in time, with a loose tolerance and on a cheap mesh,
   until Newton's method would only go on in the same direction (Kelley and Keyes 1998). Then
   Newton's method and refinement take turns until the tolerance is met. */
#include "solve/continuation.h"

#include "solve/steady_way.h"
#include "solve/time_loop.h"
#include "stepping/consistent.h"
#include "stepping/initial.h"
#include "stepping/steady.h"
#include <float.h>
#include <math.h>

enum {
  CHEAP_UNKNOWNS = 5000, /* beyond twice the starting mesh; the way is not worth more */
  MAX_ROUNDS = 200,      /* of refinement; no cell can be halved that often */
  /* Steps in which the distance from a steady state must halve. A front needs about that many to
     cross a thousand times its width. */
  PATIENCE = 3000
};

/* A step that covers less than this share of the distance says nothing of the direction. */
static const double least_move = 1e-4;

/* The tolerance refers to the present size of a field, since the guess may be far too large. For
   one that dies out, it refers to this share of the largest. */
static const double least_scale = 1e-6;

/* Rounding changes a conserved amount by this share in the longest time that is tried. */
static const double most_drift = 1e-2, longest_time = 1e50;

/* If the steps collapse to this share of the longest, a shortcut is tried. It counts if the
   solution has not moved away from its end by more than the second factor. */
static const double collapse = 1e-2, most_retreat = 1.5;

static rothe_status find_step(run *whole, rothe_step *step) {
  for (bool lands = false;;) {
    ROTHE_TRY(run_pause(whole));
    ROTHE_TRY(
        step_control_choose(whole->lengths, stepper_now(whole->steps)->within.end, step, &lands));
    const rothe_status status = stepper_attempt(whole->steps, step);
    if (status != ROTHE_RETRY && (status != ROTHE_OK || step->fixed || step->error <= 1))
      return status;
    g_autofree char *failure = status == ROTHE_RETRY ? g_strdup(rothe_last_error()) : NULL;
    ROTHE_TRY(step_control_reject(whole->lengths, step, failure));
  }
}

/* Measures the distance each time that the time has doubled. The candidate holds the start of the
   last step. */
static rothe_status look_ahead(run *whole, bool *near) {
  continuation *self = whole->steadying;
  stepper *steps = self->steps;
  rothe_vector *change = stepper_scratch(steps, 1), *last = stepper_candidate(steps);
  const long number = stepper_statistics(steps).steps;
  if (stepper_time(steps) < 2 * self->way.time && number % (PATIENCE / 100) != 0)
    return ROTHE_OK;
  continuation_tighten(self);
  const rothe_status status = steady_correction(steps, change);
  if (status != ROTHE_OK && status != ROTHE_RETRY)
    return status;
  const double distance =
      status == ROTHE_OK ? rothe_error_norm(stepper_system(steps), change, stepper_solution(steps))
                         : INFINITY;
  rothe_add(last, 1, stepper_solution(steps), -1, last);
  const double moved =
      number > 0 ? rothe_error_norm(stepper_system(steps), last, stepper_solution(steps)) : 0;
  const double heading =
      moved > least_move * distance ? rothe_dot(stepper_system(steps), change, last) : 0;
  *near = distance <= 1 ||
          (heading > 0 && distance <= MIN(continuation_most_loosening(self), self->way.distance));
  if (heading < 0) /* an implicit step that is long beside the growth would damp it */
    step_control_limit(whole->lengths, stepper_now(steps)->last_length * distance / moved);
  self->way.distance = distance;
  self->way.time = stepper_time(steps);
  if (distance < self->way.nearest / 2) {
    self->way.nearest = distance;
    self->way.nearest_step = number;
  }
  return ROTHE_OK;
}

static double distance_between(stepper *steps, const rothe_vector *a, const rothe_vector *b) {
  rothe_add(stepper_scratch(steps, 0), 1, a, -1, b);
  return rothe_error_norm(stepper_system(steps), stepper_scratch(steps, 0), b);
}

/* An error of the loose tolerance can itself blow up, as a concentration just below zero does under
   a fast reaction of second order. Newton's method from the initial data passes over that. The
   clock is put forward, so that the runs which follow start from its result. */
static rothe_status try_shortcut(run *whole, bool *found) {
  stepper *steps = whole->steps;
  rothe_vector *u = stepper_solution(steps), *now = vector_new(u->count),
               *first = vector_new(u->count);
  whole->steadying->way.tried_shortcut = true;
  rothe_copy(now, u);
  rothe_status status = initial_interpolate(steps);
  status = status == ROTHE_OK ? make_consistent(steps, u) : status;
  rothe_copy(first, u);
  status = status == ROTHE_OK ? steady_settle(steps) : status;
  *found = status == ROTHE_OK &&
           distance_between(steps, now, u) < most_retreat * distance_between(steps, first, u);
  TRACE(&whole->setup.host->audience, "shortcut", FIGURE("time", stepper_time(steps)),
        WORDS("reason", *found ? "it leads to a steady state" : "it is of no use"));
  if (*found)
    stepper_jump_to(steps, 2 * stepper_time(steps));
  else
    rothe_copy(u, now);
  discretization_note_scalars(stepper_discretization(steps), u->entries);
  vector_free(now);
  vector_free(first);
  return status == ROTHE_RETRY ? ROTHE_OK : status;
}

static bool is_cheap(const continuation *self) {
  return stepper_statistics(self->steps).dofs < CHEAP_UNKNOWNS + 2 * self->way.unknowns;
}

/* `error` is that in space, or NaN if it has not been estimated. */
static rothe_status find_resolved_step(run *whole, rothe_step *step, double *error) {
  for (int round = 0;; round++) {
    ROTHE_TRY(find_step(whole, step));
    *error = NAN;
    if (whole->setup.adapts && steady_depends_on_way(whole->steps) &&
        step->time + step->length >= stepper_now(whole->steps)->within.layer_end)
      ROTHE_TRY(
          adaptation_estimate(whole->meshes, step->end, step->length, step->space_share, error));
    if (!(*error > 1) || !is_cheap(whole->steadying) || round == MAX_ROUNDS)
      return ROTHE_OK;
    ROTHE_TRY(adaptation_refine(whole->meshes, CARRY_SOLUTION));
  }
}

static rothe_status take_step(run *whole, bool *near) {
  continuation *self = whole->steadying;
  rothe_step step = {0};
  double error = NAN;
  continuation_loosen(self);
  ROTHE_TRY(find_resolved_step(whole, &step, &error));
  ROTHE_TRY(stepper_accept(self->steps, &step, step.time + step.length));
  step_control_accept(whole->lengths, &step);
  continuation_rescale(self, least_scale);
  ROTHE_TRY(global_error_step(whole->error, &step));
  ROTHE_TRY(sign_check_step(whole->signs));
  ROTHE_TRY(step_control_check_progress(whole->lengths, &step, false));
  self->way.longest = MAX(self->way.longest, step.length);
  if (step.length < collapse * self->way.longest && !self->way.tried_shortcut)
    return try_shortcut(whole, near);
  ROTHE_TRY(look_ahead(whole, near));
  continuation_loosen(self);
  return error <= 1 ? adaptation_advance(whole->meshes) : ROTHE_OK;
}

/* Gives ROTHE_RETRY if the solution must go on in time. A step of infinite length tells the runs
   that follow to settle too. */
static rothe_status settle(run *whole, double floor) {
  continuation *self = whole->steadying;
  stepper *steps = self->steps;
  continuation_tighten(self);
  tolerance_forget_provisional(stepper_tolerance(steps));
  for (int round = 0; round < MAX_ROUNDS; round++) {
    double error = 0;
    continuation_rescale(self, floor);
    ROTHE_TRY(steady_settle(steps));
    const double horizon = steady_horizon(steps);
    const rothe_step step = {.length = INFINITY, .order = (int)stepper_statistics(steps).order};
    ROTHE_TRY(global_error_step(whole->error, &step));
    if (whole->setup.adapts)
      ROTHE_TRY(adaptation_estimate(whole->meshes, stepper_solution(steps), horizon, 1, &error));
    if (error <= 1)
      return ROTHE_OK;
    ROTHE_TRY(adaptation_refine(whole->meshes, CARRY_SOLUTION));
    ROTHE_TRY(run_pause(whole));
  }
  return rothe_fail(ROTHE_FAILED, "refining the mesh does not reduce the error");
}

static rothe_status start_anew(run *whole) {
  stepper_begin_segment(whole->steps, stepper_now(whole->steps)->within.end);
  return run_announce_start(whole, false);
}

static bool is_out_of_time(const continuation *self) {
  const double time = stepper_time(self->steps);
  return time > longest_time ||
         (stepper_discretization(self->steps)->linearized &&
          time * DBL_EPSILON * steady_relaxation(self->steps).slowest > most_drift);
}

/* A field that dies out only like a power of the time is near enough by then, beside its peak. */
static rothe_status last_try(run *whole) {
  const rothe_status status = settle(whole, 1);
  return status != ROTHE_RETRY
             ? status
             : rothe_fail(ROTHE_FAILED,
                          "the solution still grows at t = %.3g; a source or an inflow seems to "
                          "have no way out",
                          stepper_time(whole->steps));
}

static rothe_status approach(run *whole) {
  continuation *self = whole->steadying;
  bool near = false;
  if (self->way.time < 0) {
    self->way.unknowns = stepper_statistics(self->steps).dofs;
    continuation_rescale(self, least_scale);
    ROTHE_TRY(look_ahead(whole, &near));
    if (stepper_discretization(self->steps)->linearized)
      step_control_limit(whole->lengths, 1 / steady_relaxation(self->steps).fastest);
  }
  for (;; near = false) {
    if (!near || stepper_statistics(self->steps).steps > 0)
      ROTHE_TRY(take_step(whole, &near));
    const rothe_status status = near ? settle(whole, least_scale) : ROTHE_RETRY;
    if (status != ROTHE_RETRY)
      return status;
    if (near)
      ROTHE_TRY(start_anew(whole));
    if (is_out_of_time(self))
      return last_try(whole);
    if (stepper_statistics(self->steps).steps > self->way.nearest_step + PATIENCE)
      return rothe_fail(ROTHE_FAILED,
                        "up to t = %.3g the solution has come no nearer to one for %d steps; it "
                        "seems to oscillate or to travel for ever",
                        stepper_time(self->steps), PATIENCE);
  }
}

static rothe_status arrive(run *whole) {
  const rothe_status status = approach(whole);
  if (status == ROTHE_FAILED || status == ROTHE_RETRY)
    return rothe_fail(ROTHE_FAILED, "no steady state was found: %s", rothe_last_error());
  ROTHE_TRY(status);
  whole->steadying->way.arrived = true;
  stepper_jump_to(whole->steps, whole->setup.weak->stated->end);
  return run_report_end(whole);
}

rothe_status run_to_steady_state(run *whole) {
  ROTHE_TRY(recorder_begin(whole->files));
  if (!whole->steadying->way.arrived)
    ROTHE_TRY(arrive(whole));
  return run_save(whole);
}
