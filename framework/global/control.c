#include "global/control.h"

#include "base/failure.h"
#include "base/invariant.h"
#include "global/goals.h"
#include "host/registry.h"
#include <math.h>

static const error_method by_followers = {&followers_estimate, &proportional_control, false};
static const error_method by_transport = {&transported_estimate, &uniform_control, true};

struct global_control {
  const error_method *way;
  error_control wanted;
  GArray *goals;
  run_plan plan;
  gint64 started;
  void *memory;
};

static rothe_status choose_way(const settings *values, const error_method **way) {
  const rothe_plugin *estimator = NULL;
  const char *name = settings_get(values, "estimator");
  if (name)
    ROTHE_TRY(registry_find(ROTHE_ESTIMATOR, name, &estimator));
  *way =
      estimator && ((const rothe_estimator *)estimator)->transport ? &by_transport : &by_followers;
  return ROTHE_OK;
}

rothe_status control_new(const problem *stated, settings *values, global_control **result) {
  const error_method *way = NULL;
  method chosen;
  ROTHE_TRY(choose_way(values, &way));
  ROTHE_TRY(method_read(values, &chosen));
  if (way == &by_transport &&
      (stated->scalars->len > 0 || stated->events->len > 0 || stated->steady))
    return fail_at("estimator", "this estimator transports the error of fields in time, and cannot "
                                "serve scalars, functionals in equations, events or steady states; "
                                "estimators that fit: hierarchical, deviation, recovery");
  g_autoptr(GArray) goals = NULL;
  ROTHE_TRY(goals_read(values, stated, &goals));
  if (goals->len > 0 && !way->estimate->bars)
    return fail_at("goals", "this estimator gives no error bars, so it cannot serve goals");
  if ((way->always || goals->len > 0) && chosen.control == CONTROL_LOCAL) {
    settings_set(values, "control", way->always && chosen.adapt ? "global" : "estimate");
    ROTHE_TRY(method_read(values, &chosen));
  }
  const bool reruns = chosen.control == CONTROL_GLOBAL || goals->len > 0;
  const double factor = reruns ? way->control->first_factor : 1;
  *result = g_new(global_control, 1);
  **result = (global_control){
      .way = way,
      .wanted = chosen.control,
      .goals = g_steal_pointer(&goals),
      .plan = {.number = 1, .time_factor = factor, .space_factor = factor, .kept = !reruns},
      .started = g_get_monotonic_time(),
      .memory = g_malloc0(way->control->memory_size)};
  return ROTHE_OK;
}

void control_free(global_control *self) {
  if (!self)
    return;
  g_array_unref(self->goals);
  g_free(self->memory);
  g_free(self);
}

void control_serialize(global_control *self, archive *store) {
  gint64 elapsed = g_get_monotonic_time() - self->started;
  archive_enter(store, "role");
  ARCHIVE_VALUE(store, "elapsed", elapsed);
  ARCHIVE_VALUE(store, "number", self->plan.number);
  ARCHIVE_VALUE(store, "time_factor", self->plan.time_factor);
  ARCHIVE_VALUE(store, "space_factor", self->plan.space_factor);
  ARCHIVE_VALUE(store, "observed_order", self->plan.observed_order);
  if (self->wanted == CONTROL_GLOBAL || self->goals->len > 0)
    ARCHIVE_VALUE(store, "kept", self->plan.kept);
  self->way->control->serialize(self->memory, store);
  archive_leave(store);
  self->started = g_get_monotonic_time() - elapsed;
}

void control_prolong(global_control *self) { self->plan.kept = self->wanted != CONTROL_GLOBAL; }

const run_plan *control_plan(const global_control *self) { return &self->plan; }

double control_seconds(const global_control *self) {
  return (double)(g_get_monotonic_time() - self->started) / G_USEC_PER_SEC;
}

bool control_chooses_meshes(const global_control *self) { return self->way->control->mesh; }

rothe_status control_mesh(const global_control *self, const problem *stated, const mesh **grid) {
  return control_chooses_meshes(self) ? self->way->control->mesh(self->memory, stated, grid)
                                      : ROTHE_OK;
}

rothe_status control_open_estimate(const global_control *self, stepper *leader,
                                   global_error **result) {
  return self->wanted == CONTROL_LOCAL ? ROTHE_OK
                                       : global_error_new(self->way->estimate, leader, result);
}

static const char *unchecked_value(const GArray *observables, const error_bar *bars) {
  for (guint k = 0; k < observables->len; k++) {
    if (!isfinite(bars[k].value) || !isnan(bars[k].parts[TOTAL_ERROR]))
      continue;
    g_autofree char *text =
        g_strdup_printf("%s has no error bar, because it is not finite in a run that checks this "
                        "one; keep the arguments of its logarithms, roots and quotients in range",
                        g_array_index(observables, observable, k).name);
    return g_intern_string(text);
  }
  return NULL;
}

rothe_status control_measure(const global_control *self, global_error *error, run_outcome *last) {
  state *solution = last->solution;
  const guint count = solution->weak->stated->observables->len;
  g_autofree error_bar *bars = NULL;
  global_error_measure(error, &solution->stats, last->norms);
  global_error_of_events(error, solution);
  const bool known = !isnan(last->norms[TOTAL_ERROR]);
  for (int part = 0; part < ERROR_PARTS; part++)
    last->ratios[part] = self->wanted == CONTROL_GLOBAL || !known ? last->norms[part] : 0;
  if (known)
    ROTHE_TRY(global_error_bars(error, &bars));
  if (bars && !solution->stats.doubt)
    solution->stats.doubt = unchecked_value(solution->weak->stated->observables, bars);
  last->unsure = solution->stats.doubt;
  if (!bars)
    return ROTHE_OK;
  goals_weigh(self->goals, bars, last->ratios);
  solution->bars = g_new(double, count);
  for (guint k = 0; k < count; k++)
    solution->bars[k] = bars[k].parts[TOTAL_ERROR];
  return ROTHE_OK;
}

rothe_status control_judge(global_control *self, const run_outcome *last, bool *done) {
  INVARIANT(!self->plan.kept);
  bool earlier = false;
  ROTHE_TRY(self->way->control->judge(self->memory, last, &self->plan, &earlier));
  last->solution->stats.observed_order = self->plan.observed_order;
  self->plan.number += !self->plan.kept;
  *done = self->plan.kept && !earlier && !(self->plan.doubt && last->chosen.directory);
  if (self->plan.doubt)
    last->solution->stats.doubt = self->plan.doubt;
  return ROTHE_OK;
}
