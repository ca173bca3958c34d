/* A condition can only change where one of its comparisons does. So the two sides of each are read
   at the ends of the steps, and the root of their difference is found by attempts of other lengths,
   which serves every integrator. */
#include "stepping/events.h"

#include "base/failure.h"
#include "expr/calculus.h"
#include "expr/functional.h"
#include "fem/scalars.h"
#include "results/meter.h"
#include "stepping/assignments.h"
#include <math.h>
#include <string.h>

enum {
  MAX_SEARCHES = 100, /* attempts for one event; bisection alone needs about 40 */
  CHATTER_EVENTS = 100
};

/* An event is located to this part of the tolerance, relative to the step. The errors of all events
   add up, and each digit costs only half an attempt. */
static const double location_share = 1e-3;
/* No step is shorter than so many breakpoint_slack. */
static const double least_slacks = 10;

/* A step is cut at the closest approach of a comparison if a parabola covers this share of the way
   from the nearer end to the root there. Peaks within `margin` of an end have been seen already. */
static const double near_miss = 0.25, margin = 0.05;

/* The error in space may move a comparison by so many tolerances. */
static const double jolt_tolerances = 3;

/* Events chatter if CHATTER_EVENTS of them take less than the first share of the time span, so that
   the run would have a million. They accumulate if one recurs twice within the second. */
static const double chatter_share = 1e-4, accumulation_share = 1e-9;
/* Of the time since the event before. */
static const double first_step_share = 0.1;

/* The truth of each event, and then the two sides of each comparison. */
typedef struct reading {
  double time;
  double *values;
} reading;

enum { EARLIER, START, LOW, HIGH, END, SETTLED, READINGS };

struct event_watch {
  stepper *steps;
  const problem *stated;
  meter *gauge;
  GPtrArray *watched; /* the expressions of a reading */
  int events, comparisons;
  int *first; /* event e has the comparisons first[e] .. first[e + 1] */

  /* The times of those that are not known are NaN. SETTLED is what the conditions are taken to be:
     the reading at the start of the step, except where is_jolted holds. */
  reading readings[READINGS];
  unsigned long space; /* the serial of the one that START was read on */
  double planned_length;
  bool stopped;
  GArray *log;
};

static void add_comparisons(const expr *e, GHashTable *seen, GPtrArray *sides) {
  if (is_functional(e->op) || !g_hash_table_add(seen, (void *)e))
    return;
  for (int i = 0; i < e->count; i++)
    add_comparisons(e->operands[i], seen, sides);
  for (int i = 0; (e->op == OP_LESS || e->op == OP_LESS_EQUAL) && i < 2; i++)
    g_ptr_array_add(sides, (void *)e->operands[i]);
}

event_watch *event_watch_new(stepper *steps) {
  const problem *stated = stepper_model(steps)->stated;
  const int events = (int)stated->events->len;
  if (events == 0)
    return NULL;
  event_watch *self = g_new(event_watch, 1);
  *self = (event_watch){.steps = steps,
                        .stated = stated,
                        .gauge = meter_new(PLAIN_RULE),
                        .watched = g_ptr_array_new(),
                        .events = events,
                        .first = g_new0(int, events + 1),
                        .log = g_array_new(FALSE, FALSE, sizeof(occurrence))};
  for (int e = 0; e < events; e++)
    g_ptr_array_add(self->watched, (void *)problem_event(stated, e)->when);
  for (int e = 0; e < events; e++) {
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    add_comparisons(problem_event(stated, e)->when, seen, self->watched);
    self->first[e + 1] = self->comparisons = ((int)self->watched->len - events) / 2;
  }
  for (int k = 0; k < READINGS; k++)
    self->readings[k] = (reading){NAN, g_new0(double, self->watched->len)};
  return self;
}

void event_watch_free(event_watch *self) {
  if (!self)
    return;
  for (int k = 0; k < READINGS; k++)
    g_free(self->readings[k].values);
  meter_free(self->gauge);
  g_ptr_array_unref(self->watched);
  g_array_unref(self->log);
  g_free(self->first);
  g_free(self);
}

void event_watch_serialize(event_watch *self, archive *store) {
  static const int kept[] = {EARLIER, SETTLED};
  for (size_t k = 0; self && k < G_N_ELEMENTS(kept); k++) {
    archive_enter(store, "events%zu", k);
    ARCHIVE_VALUE(store, "time", self->readings[kept[k]].time);
    archive_doubles(store, "reading", self->readings[kept[k]].values, self->watched->len);
    archive_leave(store);
  }
  if (!self)
    return;
  ARCHIVE_VALUE(store, "stopped by an event", self->stopped);
  archive_array(store, "events", self->log);
  for (guint k = 0; k < self->log->len; k++) {
    int *which = &g_array_index(self->log, occurrence, k).event;
    *which = CLAMP(*which, 0, self->events - 1);
  }
}

static void copy_reading(event_watch *self, int to, int from) {
  self->readings[to].time = self->readings[from].time;
  memcpy(self->readings[to].values, self->readings[from].values,
         self->watched->len * sizeof(double));
}

/* Data are read at `data_time`, which is the time but for the side of a jump. */
static rothe_status take_reading(event_watch *self, int which, const rothe_vector *u, double time,
                                 double data_time) {
  g_autoptr(state) now = state_to_read(self->steps, u, data_time, self->watched);
  self->readings[which].time = time;
  return meter_read_all(self->gauge, now, self->watched, self->readings[which].values);
}

static rothe_status read_within(event_watch *self, int which, const rothe_vector *u, double time) {
  return take_reading(self, which, u, time,
                      discretization_time(stepper_discretization(self->steps), time));
}

static bool holds(const event_watch *self, int which, int e) {
  return fabs(self->readings[which].values[e]) > 0;
}

static const double *sides_of(const event_watch *self, int which, int comparison) {
  return self->readings[which].values + self->events + 2 * comparison;
}

static double gap(const event_watch *self, int which, int comparison) {
  return sides_of(self, which, comparison)[1] - sides_of(self, which, comparison)[0];
}

static bool crosses(const event_watch *self, int from, int to, int comparison) {
  const double before = gap(self, from, comparison), after = gap(self, to, comparison);
  return before * after <= 0 && before != after;
}

static bool is_triggered(const event_watch *self, int which, int e) {
  return !holds(self, SETTLED, e) && holds(self, which, e);
}

static bool any_triggered(const event_watch *self, int which) {
  bool any = false;
  for (int e = 0; e < self->events; e++)
    any |= is_triggered(self, which, e);
  return any;
}

/* Where the secant of a comparison between two readings has its root, as a share of the way. */
static double secant_root(const event_watch *self, int from, int to, int comparison) {
  return gap(self, from, comparison) / (gap(self, from, comparison) - gap(self, to, comparison));
}

/* Where the parabola through the last three readings turns back just short of zero, or beyond it,
   as a share of the step; otherwise 1. */
static double closest_approach(const event_watch *self, int comparison) {
  const double before = gap(self, EARLIER, comparison), start = gap(self, START, comparison),
               end = gap(self, END, comparison);
  const double back = (self->readings[START].time - self->readings[EARLIER].time) /
                      (self->readings[END].time - self->readings[START].time);
  const double curvature = ((end - start) - (start - before) / back) / (1 + back);
  const double vertex = 0.5 - (end - start) / (2 * curvature);
  const double peak = start + vertex * (end - start) + curvature * vertex * (vertex - 1);
  const double nearer = fabs(start) < fabs(end) ? start : end;
  return start * end > 0 && vertex > margin && vertex < 1 - margin &&
                 (nearer - peak) / nearer > near_miss
             ? vertex
             : 1;
}

/* The share of the step at which a condition may be other than at both ends; otherwise 1. That is
   between the roots of two comparisons, or where one turns back. */
static double hidden_change(const event_watch *self, double accuracy) {
  double share = 1;
  for (int e = 0; e < self->events; e++) {
    double roots[2] = {INFINITY, INFINITY};
    for (int k = self->first[e]; k < self->first[e + 1]; k++) {
      const double root =
          crosses(self, START, END, k) ? secant_root(self, START, END, k) : INFINITY;
      roots[1] = MIN(roots[1], MAX(roots[0], root));
      roots[0] = MIN(roots[0], root);
      share = MIN(share, closest_approach(self, k));
    }
    if (roots[1] <= 1 && roots[1] - roots[0] > 2 * accuracy &&
        holds(self, START, e) == holds(self, END, e))
      share = MIN(share, (roots[0] + roots[1]) / 2);
  }
  return share;
}

/* The earliest root between LOW and HIGH of a comparison of an event that is triggered there. */
static double estimate_root(const event_watch *self, const double weights[2]) {
  double share = INFINITY;
  for (int e = 0; e < self->events; e++)
    for (int k = self->first[e]; is_triggered(self, HIGH, e) && k < self->first[e + 1]; k++) {
      const double low = weights[0] * gap(self, LOW, k), high = weights[1] * gap(self, HIGH, k);
      if (crosses(self, LOW, HIGH, k) && low != 0)
        share = fmin(share, low / (low - high));
    }
  const double low = self->readings[LOW].time, high = self->readings[HIGH].time;
  return low + (isfinite(share) ? share : 0.5) * (high - low);
}

/* A step that goes far past a cut-off may leave the range in which its condition has a meaning. */
static rothe_status read_end(event_watch *self, const rothe_step *step, double time) {
  ROTHE_TRY(read_within(self, END, step->end, time));
  for (int e = 0; e < self->events; e++)
    for (int k = self->first[e]; k < self->first[e + 1]; k++)
      if (isnan(gap(self, END, k)) && !isnan(gap(self, START, k)) && !holds(self, SETTLED, e))
        return rothe_fail(ROTHE_RETRY, "the condition of '%s' is not a number",
                          problem_event(self->stated, e)->name);
  return ROTHE_OK;
}

/* The attempt may turn out not to be good. */
static rothe_status attempt_until(event_watch *self, rothe_step *step, double time) {
  step->length = time - step->time;
  ROTHE_TRY(stepper_attempt(self->steps, step));
  return read_end(self, step, time);
}

/* The Illinois method (Dowell and Jarratt 1971). It aims just beyond the root, since the last
   attempt must end where the condition holds. */
static rothe_status find_root(event_watch *self, rothe_step *step, double accuracy) {
  double weights[2] = {1, 1};
  copy_reading(self, LOW, START);
  copy_reading(self, HIGH, END);
  for (int search = 0, last = -1; search < MAX_SEARCHES; search++) {
    const double low = self->readings[LOW].time, high = self->readings[HIGH].time;
    if (high - low <= 2 * accuracy ||
        high - estimate_root(self, (const double[]){1, 1}) <= accuracy)
      break;
    const double aim = any_triggered(self, LOW) ? low : estimate_root(self, weights) + accuracy / 2;
    ROTHE_TRY(attempt_until(self, step, CLAMP(aim, low + accuracy, high - accuracy / 2)));
    const int side = any_triggered(self, END);
    copy_reading(self, side ? HIGH : LOW, END);
    weights[side] = 1;
    weights[!side] /= side == last ? 2 : 1;
    last = side;
  }
  const double found = self->readings[HIGH].time;
  return self->readings[END].time == found ? ROTHE_OK : attempt_until(self, step, found);
}

/* At the start of the run, a condition that holds has not turned true. */
static rothe_status read_start(event_watch *self) {
  const double time = stepper_time(self->steps);
  const rothe_vector *u = stepper_solution(self->steps);
  if (stepper_at_start(self->steps))
    ROTHE_TRY(take_reading(self, SETTLED, u, time, time));
  if (self->readings[START].time != time || self->space != stepper_space(self->steps)->serial)
    ROTHE_TRY(read_within(self, START, u, time));
  self->space = stepper_space(self->steps)->serial;
  if (stepper_now(self->steps)->first)
    self->readings[EARLIER].time = NAN;
  return ROTHE_OK;
}

rothe_status events_locate(event_watch *self, rothe_step *step) {
  if (!self)
    return ROTHE_OK;
  const double relative = rothe_relative_tolerance(stepper_system(self->steps));
  const double accuracy =
      MAX(location_share * relative * step->length, least_slacks * breakpoint_slack(self->steps));
  self->planned_length = step->length;
  ROTHE_TRY(read_start(self));
  ROTHE_TRY(read_end(self, step, step->time + step->length));
  for (int search = 0; search < MAX_SEARCHES && !any_triggered(self, START); search++) {
    const double shorter = hidden_change(self, accuracy / step->length) * step->length;
    if (shorter == step->length || shorter <= accuracy)
      break;
    ROTHE_TRY(attempt_until(self, step, step->time + shorter));
  }
  return any_triggered(self, END) ? find_root(self, step, accuracy) : ROTHE_OK;
}

bool events_are_due(const event_watch *self) { return self && any_triggered(self, END); }

/* At a breakpoint the conditions are those just after it. */
static rothe_status read_beyond(event_watch *self, const rothe_vector *u, double time) {
  const double slack = breakpoint_slack(self->steps);
  const bool jumps =
      time > stepper_now(self->steps)->within.end - slack && time < self->stated->end - slack;
  return jumps ? take_reading(self, END, u, time, time + 2 * slack)
               : read_within(self, END, u, time);
}

static bool at_breakpoint(const event_watch *self, double time) {
  return time > stepper_now(self->steps)->within.end - breakpoint_slack(self->steps);
}

/* The assignments of the triggered events. The caller frees the array. */
static GArray *due_assignments(const event_watch *self) {
  GArray *due = g_array_new(FALSE, FALSE, sizeof(assignment));
  for (int e = 0; e < self->events; e++) {
    const GArray *own = problem_event(self->stated, e)->assignments;
    if (is_triggered(self, END, e))
      g_array_append_vals(due, own->data, own->len);
  }
  return due;
}

rothe_status events_preview(event_watch *self, const rothe_step *step, rothe_vector *out,
                            event_outcome *outcome) {
  const double time = step->time + step->length;
  *outcome = (event_outcome){0};
  if (self && at_breakpoint(self, time))
    ROTHE_TRY(read_beyond(self, step->end, time));
  if (!events_are_due(self))
    return ROTHE_OK;
  g_autoptr(GArray) due = due_assignments(self);
  *outcome = (event_outcome){assignments_set_fields(self->stated, due),
                             assignments_are_rough(self->stated, due)};
  if (!outcome->changed)
    return ROTHE_OK;
  rothe_copy(out, step->end);
  return assignments_apply(self->steps, self->gauge, due, time, false, out);
}

/* Just after an event its comparison is about zero, and if it reads a field, the error in space may
   push it back. The condition still counts as true while it stays that near, unless another event
   comes. Beside a threshold of zero nothing says what is near, so then the comparison must be on
   its way back. */
static bool is_jolted(const event_watch *self, int e) {
  const double noise = jolt_tolerances * rothe_relative_tolerance(stepper_system(self->steps)) /
                       MIN(stepper_factor(self->steps), 1);
  if (!holds(self, SETTLED, e) || holds(self, END, e) ||
      !(problem_event(self->stated, e)->when->uses & USES_FUNCTIONAL))
    return false;
  bool jolted = false;
  for (int k = self->first[e]; k < self->first[e + 1]; k++) {
    const double *sides = sides_of(self, START, k),
                 near = noise * MIN(fabs(sides[0]), fabs(sides[1]));
    const double settled = gap(self, SETTLED, k), start = gap(self, START, k),
                 end = gap(self, END, k);
    jolted |= settled * end < 0 && (near > 0 ? fabs(settled - end) < near
                                             : settled * start < 0 && fabs(end) < fabs(start));
  }
  return jolted;
}

static void settle(event_watch *self, bool quiet) {
  for (int e = 0; e < self->events; e++) {
    if (quiet && is_jolted(self, e))
      continue;
    self->readings[SETTLED].values[e] = self->readings[END].values[e];
    memcpy((double *)sides_of(self, SETTLED, self->first[e]), sides_of(self, END, self->first[e]),
           sizeof(double[2]) * (self->first[e + 1] - self->first[e]));
  }
}

static const occurrence *from_last(const event_watch *self, guint back) {
  return &g_array_index(self->log, occurrence, self->log->len - 1 - back);
}

static rothe_status check_chatter(const event_watch *self) {
  const double span = time_span(stepper_setup(self->steps));
  const occurrence *last = from_last(self, 0);
  int recent = 0;
  for (guint back = 0; back < self->log->len &&
                       from_last(self, back)->time > last->time - accumulation_share * span;
       back++)
    recent += from_last(self, back)->event == last->event;
  const bool crowded =
      self->log->len > CHATTER_EVENTS + (guint)self->events &&
      from_last(self, CHATTER_EVENTS + self->events)->time > last->time - chatter_share * span;
  if (recent <= 2 && !crowded)
    return ROTHE_OK;
  return rothe_fail(ROTHE_FAILED,
                    "at t = %.9g the events chatter: '%s' recurs ever sooner, after %u events in "
                    "all; leave a gap between the thresholds that switch on and off, or stop there",
                    last->time, problem_event(self->stated, last->event)->name, self->log->len);
}

static rothe_status log_triggered(event_watch *self) {
  const double time = stepper_time(self->steps);
  for (int e = 0; e < self->events; e++) {
    if (!is_triggered(self, END, e))
      continue;
    const event *happening = problem_event(self->stated, e);
    const occurrence added = {.time = time, .error = NAN, .event = e};
    g_array_append_val(self->log, added);
    self->stopped |= happening->stops;
    TRACE(&stepper_setup(self->steps)->host->audience, "event", FIGURE("time", time),
          WORDS("name", happening->name));
    ROTHE_TRY(check_chatter(self));
  }
  return ROTHE_OK;
}

rothe_status events_happen(event_watch *self, event_outcome *outcome) {
  *outcome = (event_outcome){0};
  if (!self)
    return ROTHE_OK;
  const double time = stepper_time(self->steps);
  rothe_vector *u = stepper_solution(self->steps);
  if (at_breakpoint(self, time))
    ROTHE_TRY(read_beyond(self, u, time));
  for (bool after_step = true;; after_step = false) {
    g_autoptr(GArray) due = due_assignments(self);
    const bool quiet = after_step && !any_triggered(self, END);
    ROTHE_TRY(log_triggered(self));
    settle(self, quiet);
    if (due->len == 0)
      break;
    outcome->changed = true;
    outcome->rough |= assignments_are_rough(self->stated, due);
    ROTHE_TRY(assignments_apply(self->steps, self->gauge, due, time, true, u));
    ROTHE_TRY(read_beyond(self, u, time));
  }
  copy_reading(self, EARLIER, START);
  copy_reading(self, START, END);
  self->readings[START].time = outcome->changed || at_breakpoint(self, time) ? NAN : time;
  return ROTHE_OK;
}

void events_adopt(event_watch *self, const event_watch *other) {
  if (!self)
    return;
  memcpy(self->readings[SETTLED].values, other->readings[SETTLED].values,
         self->watched->len * sizeof(double));
  self->readings[START].time = NAN;
  self->stopped = other->stopped;
  g_array_append_vals(g_array_set_size(self->log, 0), other->log->data, other->log->len);
}

bool events_stopped(const event_watch *self) { return self && self->stopped; }

double events_planned_length(const event_watch *self) { return self ? self->planned_length : 0; }

double events_longest_first_step(const event_watch *self) {
  const double time = self ? stepper_time(self->steps) : 0;
  for (guint back = 1; self && back < self->log->len && from_last(self, 0)->time == time; back++)
    if (from_last(self, back)->event == from_last(self, 0)->event)
      return MAX(first_step_share * (time - from_last(self, back)->time),
                 least_slacks * breakpoint_slack(self->steps));
  return INFINITY;
}

int events_count(const event_watch *self) { return self ? (int)self->log->len : 0; }

const occurrence *events_at(const event_watch *self, int k) {
  return k < events_count(self) ? &g_array_index(self->log, occurrence, k) : NULL;
}

GArray *events_so_far(const event_watch *self) { return self ? g_array_copy(self->log) : NULL; }
