/* The control by tolerance proportionality: the global error goes like a power of the local
   tolerances, so one run's estimate says by how much the next must tighten them. The power is 1
   where the solution is smooth. At a singularity it is less, which two runs show. */
#include "global/verdict.h"

#include <math.h>

/* A rerun usually meets its aim, so a solve that needs this many, or that has this many in a row
   which keep more than `least_gain` of the error, is not converging. */
enum { MAX_RUNS = 9, MAX_STALLS = 2 };
static const double least_gain = 0.9;

/* In units of the tolerance: the largest estimate that is kept, since it tends to be a little too
   small; and the largest fixed part that leaves the other part any room. */
static const double acceptable = 0.95, largest_fixed_part = 0.9;
/* What reruns aim at. Time gets less, because steps are cheaper than cells. Beside a fixed part,
   the other gets as much of the room that is left as these two do together. */
static const double aims[ERROR_PARTS] = {[TIME_ERROR] = 0.3, [SPACE_ERROR] = 0.5};
/* An estimate that asks for more than this comes from a run that was far from converged. */
static const double strongest_tightening = 1e-4;

/* An observed power below this is more likely the scatter of two runs. A crack has this one. */
static const double least_power = 1.0 / 3;

/* A run whose error in L2 is this far below its local tolerance was held by something else, such as
   the starting mesh. Tightening counts from where the tolerance would begin to matter. */
static const double idle_tolerance = 10;

/* An estimate that is in doubt gives no figure to aim by, so then both tolerances shrink by this,
   in at most so many runs. */
static const double blind_tightening = 0.1;
enum { MAX_BLIND_RUNS = 2 };

typedef struct memory {
  int stalls, blind_runs;
  double earlier_ratio;
  /* Of the last run that led to a tightening of each part; 0 before that. */
  double earlier_factors[ERROR_PARTS], earlier_parts[ERROR_PARTS];
} memory;

static void serialize(void *data, archive *store) {
  memory *self = data;
  ARCHIVE_VALUE(store, "stalls", self->stalls);
  ARCHIVE_VALUE(store, "earlier_ratio", self->earlier_ratio);
  ARCHIVE_OPTIONAL(store, "blind runs", self->blind_runs);
  ARCHIVE_OPTIONAL(store, "earlier factors", self->earlier_factors);
  ARCHIVE_OPTIONAL(store, "earlier parts", self->earlier_parts);
}

/* A method of order q that meets the tolerance in each step has a global error of its power
   q / (q + 1). */
static double error_power(const memory *self, const run_outcome *last, error_part part,
                          double factor) {
  const double order = (double)MAX(last->solution->stats.order, 1);
  const double usual = part == TIME_ERROR ? order / (order + 1) : 1;
  if (!(self->earlier_factors[part] > factor))
    return usual;
  const double observed = log(self->earlier_parts[part] / last->ratios[part]) /
                          log(self->earlier_factors[part] / factor);
  return CLAMP(observed, least_power, usual);
}

/* A part that is fixed keeps its size, and the other gets the room that is left. */
static rothe_status tighten(memory *self, const run_outcome *last, error_part part,
                            error_part other, double *factor) {
  const double *ratios = last->ratios;
  if (last->fixed[part])
    return ratios[part] > largest_fixed_part || (last->fixed[other] && ratios[part] > ratios[other])
               ? give_up_on_fixed(last, part)
               : ROTHE_OK;
  const double room = last->fixed[other] ? (aims[part] + aims[other]) * (acceptable - ratios[other])
                                         : aims[part] + MAX(aims[other] - ratios[other], 0) / 2;
  if (!(room > 0 && ratios[part] > room))
    return ROTHE_OK;
  const double power = error_power(self, last, part, *factor);
  const double binding =
      CLAMP(idle_tolerance * last->norms[part], strongest_tightening * *factor, *factor);
  self->earlier_factors[part] = binding;
  self->earlier_parts[part] = ratios[part];
  *factor = binding * MAX(pow(room / ratios[part], 1 / power), strongest_tightening);
  return ROTHE_OK;
}

static void keep_in_doubt(const run_outcome *last, run_plan *plan) {
  statistics *stats = &last->solution->stats;
  g_autofree char *doubt =
      g_strdup_printf("after run %ld the estimated error is still %.3g times the tolerance, and it "
                      "does not fall in "
                      "proportion to it; try another degree or integrator, or a tighter tolerance",
                      stats->runs, last->ratios[TOTAL_ERROR]);
  plan->kept = true;
  plan->doubt = g_intern_string(doubt);
}

static rothe_status judge(void *data, const run_outcome *last, run_plan *plan,
                          bool *earlier G_GNUC_UNUSED) {
  memory *self = data;
  const double ratio = last->ratios[TOTAL_ERROR];
  if (!(ratio > acceptable)) {
    plan->kept = !last->unsure || last->fixed[SPACE_ERROR] || self->blind_runs++ == MAX_BLIND_RUNS;
    plan->time_factor *= plan->kept ? 1 : blind_tightening;
    plan->space_factor *= plan->kept ? 1 : blind_tightening;
    return ROTHE_OK;
  }
  const bool gained = self->earlier_ratio == 0 || ratio < least_gain * self->earlier_ratio;
  self->stalls = gained ? 0 : self->stalls + 1;
  self->earlier_ratio = ratio;
  if (self->stalls == MAX_STALLS || plan->number >= MAX_RUNS) {
    keep_in_doubt(last, plan);
    return ROTHE_OK;
  }
  ROTHE_TRY(tighten(self, last, TIME_ERROR, SPACE_ERROR, &plan->time_factor));
  return tighten(self, last, SPACE_ERROR, TIME_ERROR, &plan->space_factor);
}

/* The first factor is a margin that lets most first runs be kept. */
const control_operations proportional_control = {
    .memory_size = sizeof(memory), .first_factor = 0.7, .serialize = serialize, .judge = judge};
