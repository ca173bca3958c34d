/* The run's integrator follows the solution in time, with a loose tolerance and on a cheap mesh,
   until Newton's method would only go on in the same direction (Kelley and Keyes 1998). Then
   Newton's method and refinement take turns until the tolerance is met. */
#include "solve/continuation.h"

#include "solve/time_loop.h"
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

/* The relative tolerance on the way. It is also no more than `share_of_distance` of what is left,
   so that a small step away from an unstable state is followed. */
static const double loose_tolerance = 1e-3, share_of_distance = 0.1;

/* A step that covers less than this share of the distance says nothing of the direction. */
static const double least_move = 1e-4;

/* The tolerance refers to the present size of a field, since the guess may be far too large. For
   one that dies out, it refers to this share of the largest. */
static const double least_scale = 1e-6;

/* Rounding changes a conserved amount by this share in the longest time that is tried. */
static const double most_drift = 1e-2, longest_time = 1e50;

struct continuation {
  stepper *steps;
  double factor; /* that the run was to have */
  double *peaks; /* of each norm */
  struct {
    double distance, time; /* from the steady state in tolerances, and when that was measured */
    double nearest;
    long nearest_step;
    long unknowns; /* of the first mesh */
    bool arrived;
  } way;
};

continuation *continuation_new(stepper *steps) {
  if (!stepper_model(steps)->stated->steady)
    return NULL;
  continuation *self = g_new(continuation, 1);
  *self = (continuation){.steps = steps,
                         .factor = stepper_factor(steps),
                         .peaks = g_new0(double, stepper_tolerance(steps)->fields),
                         .way = {.distance = INFINITY, .time = -1, .nearest = INFINITY}};
  return self;
}

void continuation_free(continuation *self) {
  if (self)
    g_free(self->peaks);
  g_free(self);
}

void continuation_serialize(continuation *self, archive *store) {
  if (!self)
    return;
  ARCHIVE_VALUE(store, "way to the steady state", self->way);
  archive_doubles(store, "largest norms", self->peaks, stepper_tolerance(self->steps)->fields);
}

static void tighten(continuation *self) { stepper_set_factor(self->steps, self->factor); }

static double most_loosening(const continuation *self) {
  const double relative = rothe_relative_tolerance(stepper_system(self->steps));
  return MAX(loose_tolerance * stepper_factor(self->steps) / relative, 1);
}

void continuation_loosen(continuation *self) {
  if (!self)
    return;
  tighten(self);
  const double wanted = share_of_distance * self->way.distance;
  stepper_set_factor(self->steps,
                     self->factor * CLAMP(wanted, share_of_distance, most_loosening(self)));
}

static void rescale(continuation *self, double floor) {
  tolerance *tolerances = stepper_tolerance(self->steps);
  for (int f = 0; f < tolerances->fields; f++)
    tolerances->scales[f] = 0;
  stepper_note_scales(self->steps);
  for (int f = 0; f < tolerances->fields; f++) {
    self->peaks[f] = MAX(self->peaks[f], tolerances->scales[f]);
    tolerances->scales[f] = MAX(tolerances->scales[f], floor * self->peaks[f]);
  }
}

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
  tighten(self);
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
  *near =
      distance <= 1 || (heading > 0 && distance <= MIN(most_loosening(self), self->way.distance));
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

/* The mesh follows one step behind. */
static rothe_status take_step(run *whole, bool *near) {
  continuation *self = whole->steadying;
  rothe_step step = {0};
  double error = 0;
  continuation_loosen(self);
  ROTHE_TRY(find_step(whole, &step));
  if (whole->setup.adapts)
    ROTHE_TRY(adaptation_estimate(whole->meshes, step.end, step.length, step.space_share, &error));
  ROTHE_TRY(stepper_accept(self->steps, &step, step.time + step.length));
  step_control_accept(whole->lengths, &step);
  rescale(self, least_scale);
  ROTHE_TRY(global_error_step(whole->error, &step));
  ROTHE_TRY(sign_check_step(whole->signs));
  ROTHE_TRY(step_control_check_progress(whole->lengths, &step, false));
  ROTHE_TRY(look_ahead(whole, near));
  const bool cheap = stepper_statistics(self->steps).dofs < CHEAP_UNKNOWNS + 2 * self->way.unknowns;
  continuation_loosen(self);
  return whole->setup.adapts && (cheap || error <= 1) ? adaptation_advance(whole->meshes)
                                                      : ROTHE_OK;
}

/* Gives ROTHE_RETRY if the solution must go on in time. A step of infinite length tells the runs
   that follow to settle too. */
static rothe_status settle(run *whole, double floor) {
  continuation *self = whole->steadying;
  stepper *steps = self->steps;
  tighten(self);
  tolerance_forget_provisional(stepper_tolerance(steps));
  for (int round = 0; round < MAX_ROUNDS; round++) {
    double error = 0;
    rescale(self, floor);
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
    rescale(self, least_scale);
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

rothe_status continuation_run(run *whole, bool *moved) {
  continuation *self = whole->steadying;
  *moved = !self->way.arrived;
  const rothe_status status = *moved ? approach(whole) : ROTHE_OK;
  if (status == ROTHE_FAILED || status == ROTHE_RETRY)
    return rothe_fail(ROTHE_FAILED, "no steady state was found: %s", rothe_last_error());
  ROTHE_TRY(status);
  self->way.arrived = true;
  stepper_jump_to(self->steps, whole->setup.weak->stated->end);
  return ROTHE_OK;
}
