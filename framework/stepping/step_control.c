#include "stepping/step_control.h"

#include "base/invariant.h"
#include "ranks/team.h"
#include "stepping/character.h"
#include "stepping/explain.h"
#include "stepping/headway.h"
#include <float.h>
#include <math.h>
#include <rothe/controller.h>

/* The first step to try, as a part of the time span. A guess that is too short costs a few steps,
   since they grow fast, and one that is too long costs as many rejections. */
static const double first_share = 1e-4;
/* Waves magnify the errors of the initial data as they go. A first step that is long enough to show
   this has the mesh refined while the data can still be taken from their formula. */
static const double first_share_of_waves = 1e-2;
/* After rough data, the first step is this part of the initial layer: short enough to see the layer
   form, while steps that double cross it in five. */
static const double steps_in_layer = 30;

/* When J is constant, a proposal within these ratios of the last step is not worth a factorisation.
   Hairer and Wanner (1996, IV.8) keep the step up to 1.2. The lower end lies within the safety
   margin of the controllers, so that keeping the step does not get it rejected. */
static const double least_kept_ratio = 0.97, most_kept_ratio = 1.2;

/* A rejected step shrinks at least to this ratio, whatever the controller says. */
static const double most_retry_ratio = 0.95;
/* A failure gives no error to go by. The step is cut to the first ratio, as in CVODE (Hindmarsh et
   al. 2005), and may then grow only to the second. */
static const double failure_ratio = 0.25, ceiling_ratio = 0.5;
/* With each accepted step, that ceiling rises by this much more than with the last. It is back at
   the length that failed after 7 steps, and at a thousand times that after 25. */
static const double ceiling_acceleration = 0.03;

/* The user is told when this many attempts have failed, if that is over one in ten. */
enum { MANY_FAILURES = 20, FEW_STEPS = 10 * MANY_FAILURES };

/* Relative differences that are only rounding: in the number of steps that are left, between two
   lengths, and between a length and the time that is left. Each is above the one before it, since
   it sees that one's effect. */
static const double count_slack = 1e-10, length_slack = 1e-9, landing_slack = 1e-8;
/* With more steps than this to the next stop, spreading them evenly changes nothing. */
static const double many_steps = 1e3;

/* Controllers divide by the error, so they are told at least this. */
static const double least_error = 1e-30;
/* The shortest step: some units in the last place of the time, and near t = 0 a part of the span.
 */
static const double least_by_time = 8 * DBL_EPSILON, least_by_span = 1e-30;

struct step_control {
  stepper *steps;
  const configuration *setup;
  step_rule *rule;
  void *data;
  headway *pace;

  double length; /* proposed for the next step */
  struct {
    long count;     /* of attempts that failed, as opposed to those with too large an error */
    double ceiling; /* on the step since the last one, or 0 */
    double rise;    /* of the ceiling in the next step */
  } failures;
};

step_control *step_control_new(stepper *steps, step_rule *rule, void *data) {
  step_control *self = g_new(step_control, 1);
  *self = (step_control){.steps = steps,
                         .setup = stepper_setup(steps),
                         .rule = rule,
                         .data = data,
                         .pace = headway_new(steps)};
  return self;
}

void step_control_free(step_control *self) {
  if (self)
    headway_free(self->pace);
  g_free(self);
}

void step_control_serialize(step_control *self, archive *store) {
  ARCHIVE_VALUE(store, "length", self->length);
  ARCHIVE_VALUE(store, "failures.count", self->failures.count);
  ARCHIVE_VALUE(store, "failures.ceiling", self->failures.ceiling);
  ARCHIVE_VALUE(store, "failures.rise", self->failures.rise);
}

bool step_control_is_fixed(const step_control *self) {
  return self->setup->chosen.step > 0 || self->rule;
}

void step_control_restart(step_control *self) {
  const segment *within = &stepper_now(self->steps)->within;
  const double layer = within->layer_end - within->start;
  const double share = has_waves(self->setup->weak->stated) ? first_share_of_waves : first_share;
  self->length = layer > 0 ? layer / steps_in_layer : share * time_span(self->setup);
  if (self->setup->chosen.first_step > 0 && stepper_at_start(self->steps))
    self->length = self->setup->chosen.first_step;
}

void step_control_limit(step_control *self, double longest) {
  self->length = MIN(self->length, longest);
}

/* Spreads the time that is left evenly over the steps that it takes (Schroeder, Gerisch and Lang).
 */
static double fit_length(const step_control *self, double remaining) {
  const stepper_clock *now = stepper_now(self->steps);
  const double most =
      OPERATIONS(rothe_integrator, self->setup->plugins[ROTHE_INTEGRATOR])->max_growth;
  double length = MIN(self->length, self->setup->chosen.max_step);
  if (most > 0 && !now->first)
    length = MIN(length, most * now->last_length);
  const double fitted = remaining / ceil(remaining / length * (1 - count_slack));
  /* Rounding alone must not change the step, since that would cost a factorisation. */
  if (fabs(fitted - now->last_length) < length_slack * fitted)
    return now->last_length;
  return remaining > many_steps * length ? length : fitted;
}

rothe_status step_control_choose(step_control *self, double stop, rothe_step *step, bool *lands) {
  const double time = stepper_time(self->steps), remaining = stop - time;
  INVARIANT(remaining > 0);
  double length = self->setup->chosen.step;
  if (self->rule)
    ROTHE_TRY(team_agree(self->rule(self->data, time, &length)));
  step->fixed = step_control_is_fixed(self);
  if (!step->fixed)
    length = fit_length(self, remaining);
  *lands = length >= remaining * (1 - landing_slack);
  step->length = *lands ? remaining : length;
  return ROTHE_OK;
}

static bool keeps_factorization(const step_control *self, double ratio) {
  const unsigned changing = ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS;
  return !(self->setup->weak->sparse_traits & changing) && ratio > least_kept_ratio &&
         ratio < most_kept_ratio;
}

static double propose(step_control *self, const rothe_step *step, bool accepted) {
  const rothe_instance controller = self->setup->plugins[ROTHE_CONTROLLER];
  const rothe_outcome outcome = {.size = sizeof outcome,
                                 .length = step->length,
                                 .error = MAX(step->caution * step->error, least_error),
                                 .error_order = step->error_order,
                                 .accepted = accepted,
                                 .first = step->first,
                                 .rejections = step->rejections};
  double length = OPERATIONS(rothe_controller, controller)->propose(controller.self, &outcome);
  const char *reason = "the controller proposes it";
  if (step->next_length > 0) {
    length = step->next_length;
    reason = "the integrator asks for it";
  } else if (self->failures.ceiling > 0 && length > self->failures.ceiling) {
    length = self->failures.ceiling;
    reason = "a longer attempt has failed";
  } else if (accepted && keeps_factorization(self, length / step->length)) {
    length = step->length;
    reason = "it keeps the factorisation";
  }
  TRACE(&self->setup->host->audience, "proposal", FIGURE("length", length),
        WORDS("reason", reason));
  return length;
}

static bool is_too_short(const step_control *self) {
  return !(self->length > MAX(least_by_time * fabs(stepper_time(self->steps)),
                              least_by_span * time_span(self->setup)));
}

/* The error says nothing of a failure, so the controller would lead straight back to it. The step
   regains its length slowly at first, and ever faster. */
static void note_failure(step_control *self, const rothe_step *step, const char *failure) {
  self->failures.ceiling = ceiling_ratio * step->length;
  self->failures.rise = 1;
  headway_note_failure(self->pace, failure);
  if (++self->failures.count == MANY_FAILURES && stepper_statistics(self->steps).steps < FEW_STEPS)
    host_notice(self->setup->host, "many attempts fail and are repeated with shorter steps: %s",
                failure);
}

rothe_status step_control_reject(step_control *self, const rothe_step *step, const char *failure) {
  const char *cause = failure ? failure : "the error stays above the tolerance";
  const double end = step->time + step->length;
  if (step->fixed)
    return explain_failure(self->steps, end, "failed in a step of fixed length", cause);
  stepper_reject(self->steps, step, failure ? failure : "the error in time exceeds the tolerance");
  self->length = fmin(failure ? failure_ratio * step->length : propose(self, step, false),
                      most_retry_ratio * step->length);
  if (failure)
    note_failure(self, step, failure);
  return is_too_short(self)
             ? explain_failure(self->steps, end, "has reached the smallest step", cause)
             : ROTHE_OK;
}

void step_control_accept(step_control *self, const rothe_step *step) {
  self->failures.rise += ceiling_acceleration;
  self->failures.ceiling *=
      self->failures.ceiling < time_span(self->setup) ? self->failures.rise : 0;
  if (!step->fixed)
    self->length = propose(self, step, true);
}

rothe_status step_control_check_progress(step_control *self, const rothe_step *step, bool landed) {
  ROTHE_TRY(headway_check(self->pace, step));
  if (landed || step->fixed || !is_too_short(self))
    return ROTHE_OK;
  return explain_failure(self->steps, stepper_time(self->steps), "has reached the smallest step",
                         "the solution changes ever faster, as if it blows up");
}
