/* The control by tolerance proportionality: the global error scales with the local tolerances, so
   one run's estimate says by how much the next must tighten them. */
#include "global/verdict.h"

#include <math.h>

/* A rerun usually meets its aim, so a solve that needs this many, or that has this many in a row
   which keep more than `least_gain` of the error, is not converging. */
enum { MAX_RUNS = 7, MAX_STALLS = 2 };
static const double least_gain = 0.9;

/* In units of the tolerance: the largest estimate that is kept, since it tends to be a little too
   small; and the largest fixed part that leaves the other part any room. */
static const double acceptable = 0.95, largest_fixed_part = 0.9;
/* What reruns aim at. Time gets less, because steps are cheaper than cells. Beside a fixed part,
   the other gets as much of the room that is left as these two do together. */
static const double aims[ERROR_PARTS] = {[TIME_ERROR] = 0.3, [SPACE_ERROR] = 0.5};
/* An estimate that asks for more than this comes from a run that was far from converged. */
static const double strongest_tightening = 1e-4;

typedef struct memory {
  int stalls;
  double earlier_ratio;
} memory;

static void serialize(void *data, archive *store) {
  memory *self = data;
  ARCHIVE_VALUE(store, "stalls", self->stalls);
  ARCHIVE_VALUE(store, "earlier_ratio", self->earlier_ratio);
}

/* A part that is fixed keeps its size, and the other gets the room that is left. A method of order
   q that meets the tolerance in each step has a global error of its power q / (q + 1). */
static rothe_status tighten(const run_outcome *last, error_part part, error_part other,
                            double *factor) {
  const double *ratios = last->ratios, order = (double)MAX(last->solution->stats.order, 1);
  if (last->fixed[part])
    return ratios[part] > largest_fixed_part || (last->fixed[other] && ratios[part] > ratios[other])
               ? give_up_on_fixed(last, part)
               : ROTHE_OK;
  const double room = last->fixed[other] ? (aims[part] + aims[other]) * (acceptable - ratios[other])
                                         : aims[part] + MAX(aims[other] - ratios[other], 0) / 2;
  if (room > 0 && ratios[part] > room)
    *factor *=
        MAX(pow(room / ratios[part], part == TIME_ERROR ? 1 + 1 / order : 1), strongest_tightening);
  return ROTHE_OK;
}

static rothe_status judge(void *data, const run_outcome *last, run_plan *plan,
                          bool *earlier G_GNUC_UNUSED) {
  memory *self = data;
  const double ratio = last->ratios[TOTAL_ERROR];
  plan->kept = ratio <= acceptable;
  if (plan->kept)
    return ROTHE_OK;
  const bool gained = plan->number == 1 || ratio < least_gain * self->earlier_ratio;
  self->stalls = gained ? 0 : self->stalls + 1;
  self->earlier_ratio = ratio;
  if (self->stalls == MAX_STALLS || plan->number == MAX_RUNS)
    return give_up(last,
                   "it does not fall in proportion to the tolerance, so it cannot be trusted");
  ROTHE_TRY(tighten(last, TIME_ERROR, SPACE_ERROR, &plan->time_factor));
  return tighten(last, SPACE_ERROR, TIME_ERROR, &plan->space_factor);
}

/* The first factor is a margin that lets most first runs be kept. */
const control_operations proportional_control = {
    .memory_size = sizeof(memory), .first_factor = 0.7, .serialize = serialize, .judge = judge};
