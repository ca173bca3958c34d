/* Runs a problem once, or again with tighter tolerances until its global error is small enough
   (tolerance proportionality; Debrabant and Lang 2007). */
#include "solve/global.h"
#include "solve/recorder.h"
#include <math.h>

enum { MAX_RUNS = 7 };

/* In units of the tolerance: the largest estimate that is kept, and what reruns aim at. The
   estimate tends to be a tenth too small. */
static const double acceptable = 0.95;
static const double aims[ERROR_PARTS] = {[TIME_ERROR] = 0.3, [SPACE_ERROR] = 0.5};

typedef struct outcome {
  state *solution;
  method chosen;
  double ratios[ERROR_PARTS];
  double time_exponent; /* the error in time behaves like the tolerance to this power */
} outcome;

static rothe_status run_once(const problem *stated, settings *values, const solve_hooks *hooks,
                             run_role role, outcome *result) {
  run self;
  rothe_status status = run_open(&self, stated, values, hooks, role);
  if (status == ROTHE_OK)
    status = run_start(&self);
  if (status == ROTHE_OK)
    status = run_steps(&self);
  if (status == ROTHE_RETRY)
    status = rothe_fail(ROTHE_FAILED, "at t = %.9g: %s", self.time, rothe_last_error());
  status = recorder_finish(self.files, status);
  if (status == ROTHE_OK) {
    state_free(result->solution);
    global_measure(&self, result->ratios);
    result->solution = run_state(&self);
    result->chosen = self.chosen;
    result->time_exponent = CLAMP(self.stats.order / (self.stats.order + 1.0), 0.5, 1);
  }
  run_clear(&self);
  return status;
}

static rothe_status give_up(const outcome *last, const char *reason) {
  const statistics *stats = &last->solution->stats;
  return rothe_fail(
      ROTHE_FAILED,
      "the estimated error, %.3g (time %.2g, space %.2g), is %.3g times the tolerance "
      "after run %ld, and %s",
      stats->estimated_error, stats->estimated_time_error, stats->estimated_space_error,
      last->ratios[TOTAL_ERROR], stats->runs, reason);
}

/* A part that is fixed keeps its size, and the other gets the room that is left. */
static rothe_status tighten(const outcome *last, bool steps_are_given, run_role *role) {
  const bool fixed[ERROR_PARTS] = {
      [TIME_ERROR] = steps_are_given || last->chosen.step > 0, [SPACE_ERROR] = !last->chosen.adapt};
  double *const factors[ERROR_PARTS] = {NULL, &role->time_factor, &role->space_factor};
  const double *ratios = last->ratios;
  for (int part = TIME_ERROR; part <= SPACE_ERROR; part++) {
    const int other = TIME_ERROR + SPACE_ERROR - part;
    if (fixed[part] && (ratios[part] > acceptable - 0.05 || fixed[other]))
      return give_up(last, part == TIME_ERROR ? "the step is fixed"
                                              : "the mesh is fixed by adapt = false");
    const double room = fixed[other] ? 0.8 * (acceptable - ratios[other])
                                     : aims[part] + MAX(aims[other] - ratios[other], 0) / 2;
    if (!fixed[part] && ratios[part] > room)
      *factors[part] *=
          MAX(pow(room / ratios[part], part == TIME_ERROR ? 1 / last->time_exponent : 1), 1e-5);
  }
  return ROTHE_OK;
}

/* on_step must only see the run that is kept, which is not known before its end. Runs repeat
   exactly, so that one is made again with the hook. */
static rothe_status control_error(const problem *stated, settings *values, const solve_hooks *hooks,
                                  run_role role, outcome *last) {
  solve_hooks unseen = *hooks;
  unseen.on_step = NULL;
  for (int stalls = 0;; role.number++) {
    const double before = role.number > 1 ? last->ratios[TOTAL_ERROR] : INFINITY;
    ROTHE_TRY(run_once(stated, values, &unseen, role, last));
    if (last->ratios[TOTAL_ERROR] <= acceptable)
      return hooks->on_step ? run_once(stated, values, hooks, role, last) : ROTHE_OK;
    stalls = last->ratios[TOTAL_ERROR] < 0.9 * before ? 0 : stalls + 1;
    if (stalls == 2 || role.number == MAX_RUNS)
      return give_up(last,
                     "it does not fall in proportion to the tolerance, so it cannot be trusted");
    ROTHE_TRY(tighten(last, hooks->step_length, &role));
  }
}

rothe_status solve(const problem *stated, settings *values, const solve_hooks *hooks,
                   state **result) {
  method chosen;
  outcome last = {0};
  run_role role = {.number = 1, .started = g_get_monotonic_time()};
  ROTHE_TRY(method_read(values, &chosen));
  if (chosen.control == CONTROL_GLOBAL)
    role.time_factor = role.space_factor = 0.7;
  const rothe_status status = (chosen.control == CONTROL_GLOBAL ? control_error : run_once)(
      stated, values, hooks, role, &last);
  if (status == ROTHE_OK)
    *result = last.solution;
  else
    state_free(last.solution);
  return status;
}
