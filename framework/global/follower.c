#include "global/follower.h"

#include "base/invariant.h"
#include "global/expansion.h"
#include "stepping/consistent.h"
#include "stepping/events.h"
#include "stepping/initial.h"
#include "stepping/steady.h"
#include <math.h>

/* How often a follower halves its step after a failure: in a row, and within one of the leader's
   steps. And how often, within that, after an alarming error, which at a switch is any above 1. */
enum { MAX_HALVINGS = 20, MAX_FAILURES = 200, MAX_ALARMS = 6, MAX_ABRUPT_ALARMS = 16 };

enum { STEPS_TO_REGAIN = 3 }; /* that must succeed before a step that has failed is doubled */

enum { MAX_OVERRUN = 30 }; /* steps of the leader */

/* A follower's own estimate is about 1. Far above that, it is probably going unstable. The bound
   rises with each halving, since no step is short enough for the jolt of a new mesh. */
static const double alarming_error = 100, alarm_rise = 4;

/* On the leader's tolerance until the first step, for the iterations of the start. */
static const double starting_factor = 0.1;
/* And at least this later, which two parts at order 5 need. More would only strain the iterations.
 */
static const double least_factor = 1.0 / 64;

/* A follower softens switches and roots over this part of the leader's width, so that it sees most
   of what that changes. */
static const double blur_share = 1.0 / 16;

/* A count of steps this close to a whole number is that number but for rounding. */
static const double count_slack = 1e-6;

struct follower {
  const stepper *leader;
  settings *values;
  configuration setup;
  stepper *steps;
};

static gboolean starts_with(void *key, void *value G_GNUC_UNUSED, void *prefix) {
  return g_str_has_prefix(key, prefix);
}

static void drop_settings(settings *values, const char *const *prefixes) {
  for (; *prefixes; prefixes++)
    g_hash_table_foreach_remove(values, starts_with, (void *)*prefixes);
}

static settings *follower_settings(const stepper *leader, int extra_degree) {
  static const char *const leaders_own[] = {"output", "control", "goals",
                                            "marker", "refiner", NULL};
  /* The leader's choices of these may not serve a higher degree, so the defaults apply. */
  static const char *const for_its_degree[] = {"estimator",      "transfer", "solver",
                                               "preconditioner", "lumping",  NULL};
  settings *values = settings_copy(stepper_setup(leader)->host->values);
  drop_settings(values, leaders_own);
  if (extra_degree != 0)
    drop_settings(values, for_its_degree);
  return values;
}

rothe_status follower_new(const stepper *leader, int extra_degree, const char *name,
                          follower **result) {
  const configuration *led = stepper_setup(leader);
  follower *self = *result = g_new0(follower, 1);
  listener audience = led->host->audience;
  audience.notice = NULL; /* the leader has said it all */
  audience.follower = name;
  self->leader = leader;
  self->values = follower_settings(leader, extra_degree);
  ROTHE_TRY(configuration_open(
      &self->setup, (configuration_request){.stated = led->weak->stated,
                                            .values = self->values,
                                            .audience = audience,
                                            .grid = led->weak->grid,
                                            .is_led = true,
                                            .is_reference = extra_degree > 0,
                                            .degree = led->chosen.degree + extra_degree}));
  ROTHE_TRY(stepper_new(&self->setup, &self->steps));
  stepper_set_events(self->steps, event_watch_new(self->steps));
  return ROTHE_OK;
}

void follower_set_sharper(follower *self, bool sharper) {
  stepper_set_blur(self->steps, (sharper ? blur_share : 1) * stepper_blur(self->leader));
}

void follower_free(follower *self) {
  if (!self)
    return;
  event_watch_free(self->steps ? stepper_events(self->steps) : NULL);
  stepper_free(self->steps);
  configuration_clear(&self->setup);
  g_hash_table_unref(self->values);
  g_free(self);
}

stepper *follower_stepper(const follower *self) { return self->steps; }

rothe_status follower_remesh(follower *self, carried what) {
  return carry_to(self->steps, stepper_space(self->leader)->grid, what);
}

rothe_status follower_serialize(follower *self, archive *store) {
  if (archive_is_reading(store))
    ROTHE_TRY(follower_remesh(self, CARRY_NOTHING));
  double factor = stepper_factor(self->steps);
  ARCHIVE_OPTIONAL(store, "tolerance factor", factor);
  stepper_set_factor(self->steps, factor);
  event_watch_serialize(stepper_events(self->steps), store);
  return stepper_serialize(self->steps, store);
}

static void share_tolerance(follower *self, double factor) {
  tolerance_copy_scales(stepper_tolerance(self->steps), stepper_tolerance(self->leader));
  stepper_set_factor(self->steps, stepper_factor(self->leader) * factor);
}

bool starts_with_jump(const model *weak) {
  unsigned uses = 0;
  for (int f = 0; f < weak->fields; f++)
    uses |= weak->equations[f].initial->uses;
  return uses & USES_JUMP;
}

/* What interpolation makes of a jump is a matter of chance, and no better at a higher degree. */
static bool must_project(const stepper *steps) {
  const model *weak = stepper_model(steps);
  return weak->options.is_reference && stepper_at_start(steps) && starts_with_jump(weak);
}

rothe_status follower_begin(follower *self, bool rough) {
  const segment *within = &stepper_now(self->leader)->within;
  if (events_stopped(stepper_events(self->steps)))
    return ROTHE_OK;
  INVARIANT(stepper_time(self->steps) == within->start);
  share_tolerance(self, starting_factor);
  if (stepper_at_start(self->steps)) {
    ROTHE_TRY(follower_remesh(self, CARRY_NOTHING));
    ROTHE_TRY(initial_interpolate(self->steps));
  }
  stepper_begin_segment(self->steps, within->end);
  stepper_set_layer_end(self->steps, within->layer_end);
  return initial_settle(self->steps, rough || must_project(self->steps));
}

rothe_status follower_rejoin(follower *self, const stepper *source) {
  const stepper_clock *now = stepper_now(self->leader);
  ROTHE_TRY(follower_remesh(self, CARRY_NOTHING));
  stepper_jump_to(self->steps, now->time);
  share_tolerance(self, starting_factor);
  solutions_subtract(source, NULL, self->steps, stepper_solution(self->steps));
  events_adopt(stepper_events(self->steps), stepper_events(self->leader));
  if (now->time == now->within.end) /* the leader restarts next, or has come to its end */
    return ROTHE_OK;
  stepper_begin_segment(self->steps, now->within.end);
  return make_consistent(self->steps, stepper_solution(self->steps));
}

/* The follower has its own events, at its own times. */
static rothe_status accept_step(follower *self, rothe_step *step, double goal) {
  stepper *steps = self->steps;
  const double end = step->time + step->length, segment_end = stepper_now(steps)->within.end;
  event_outcome outcome;
  ROTHE_TRY(stepper_accept(
      steps, step,
      goal - end <= MAX(count_slack * count_slack * step->length, breakpoint_slack(steps)) ? goal
                                                                                           : end));
  ROTHE_TRY(events_happen(stepper_events(steps), &outcome));
  if (!outcome.changed || stepper_time(steps) == segment_end ||
      events_stopped(stepper_events(steps)))
    return ROTHE_OK;
  stepper_begin_segment(steps, segment_end);
  discretization_settle_scalars(stepper_discretization(steps), stepper_time(steps),
                                stepper_solution(steps)->entries);
  return initial_settle(steps, true);
}

/* The length of a follower's steps within one of the leader's. */
typedef struct stride {
  double length, longest;
  bool fixed, abrupt;
  int failures, alarms, successes; /* the last since the length has changed */
} stride;

static bool is_alarming(const stride *pace, double error) {
  if (pace->abrupt)
    return pace->alarms < MAX_ABRUPT_ALARMS && error > 1;
  return pace->alarms < MAX_ALARMS && error > alarming_error * pow(alarm_rise, pace->alarms);
}

/* Halves the step if the attempt calls for that and may still be repeated. */
static bool shorten(follower *self, stride *pace, const rothe_step *step, rothe_status status) {
  const bool alarming = status == ROTHE_OK && !step->fixed && is_alarming(pace, step->error);
  const bool failed = status == ROTHE_RETRY && pace->failures < MAX_FAILURES &&
                      stepper_now(self->steps)->rejections < MAX_HALVINGS;
  if (!alarming && !failed)
    return false;
  stepper_reject(self->steps, step, alarming ? "it may be unstable" : rothe_last_error());
  pace->alarms += alarming;
  pace->failures += failed;
  pace->successes = 0;
  pace->length = step->length / 2;
  pace->longest = alarming && !pace->abrupt ? pace->length : pace->longest;
  return true;
}

static void regain(stride *pace) {
  if (++pace->successes % STEPS_TO_REGAIN == 0)
    pace->length = MIN(2 * pace->length, pace->longest);
}

/* Takes the follower to a time, in steps of at most the stride's length. Their errors are hardly
   looked at, but the integrator still gets a tolerance, for its order and its iterations. */
static rothe_status catch_up(follower *self, double goal, stride pace) {
  const double most_growth =
      OPERATIONS(rothe_integrator, self->setup.plugins[ROTHE_INTEGRATOR])->max_growth;
  const stepper_clock *now = stepper_now(self->steps);
  event_watch *events = stepper_events(self->steps);
  pace.longest = pace.length;
  while (now->time < goal && !events_stopped(events)) {
    const double longest = most_growth > 0 && !now->first
                               ? MIN(pace.length, most_growth * now->last_length)
                               : pace.length;
    const double count = ceil((goal - now->time) / longest * (1 - count_slack));
    rothe_step step = {.length = (goal - now->time) / count, .fixed = pace.fixed};
    rothe_status status = stepper_attempt(self->steps, &step);
    status = status == ROTHE_OK ? events_locate(events, &step) : status;
    if (shorten(self, &pace, &step, status))
      continue;
    ROTHE_TRY(status);
    ROTHE_TRY(accept_step(self, &step, goal));
    regain(&pace);
  }
  return ROTHE_OK;
}

/* From its own solution, unless the leader has taken a shortcut or that fails. */
static rothe_status settle(follower *self) {
  share_tolerance(self, starting_factor);
  const rothe_status status = stepper_time(self->steps) == stepper_time(self->leader)
                                  ? steady_settle(self->steps)
                                  : ROTHE_RETRY;
  if (status != ROTHE_RETRY)
    return status;
  ROTHE_TRY(follower_rejoin(self, self->leader));
  return steady_settle(self->steps);
}

/* The tolerance is the local error that the shorter steps will have. If an event has stopped the
   leader, the follower goes on for a while in search of its own end. */
rothe_status follower_step(follower *self, const rothe_step *step, int parts, bool abrupt) {
  if (isinf(step->length)) {
    return settle(self);
  }
  if (self->setup.weak->stated->steady && !steady_depends_on_way(self->steps)) {
    stepper_jump_to(self->steps, stepper_time(self->leader));
    return ROTHE_OK;
  }
  share_tolerance(self, MAX(pow(parts, -MAX(step->error_order, 2)), least_factor));
  const event_watch *led = stepper_events(self->leader);
  const rothe_status status =
      catch_up(self, stepper_time(self->leader),
               (stride){.length = step->length / parts, .fixed = step->fixed, .abrupt = abrupt});
  if (status == ROTHE_RETRY &&
      self->setup.weak->stated->steady) /* only the end of the way counts */
    return follower_rejoin(self, self->leader);
  ROTHE_TRY(status);
  if (!events_stopped(led))
    return ROTHE_OK;
  const double length = events_planned_length(led), end = stepper_now(self->steps)->within.end;
  return catch_up(self, MIN(stepper_time(self->leader) + MAX_OVERRUN * length, end),
                  (stride){.length = length / parts, .fixed = step->fixed});
}
