#include "global/verdict.h"

rothe_status give_up(const run_outcome *last, const char *reason) {
  const statistics *stats = &last->solution->stats;
  return rothe_fail(
      ROTHE_FAILED,
      "after run %ld the estimated error is %.3g (time %.2g, space %.2g), or %.3g times "
      "the tolerance, and %s",
      stats->runs, stats->estimated_error, stats->estimated_time_error,
      stats->estimated_space_error, last->ratios[TOTAL_ERROR], reason);
}

rothe_status give_up_on_fixed(const run_outcome *last, error_part part) {
  return give_up(last,
                 part == TIME_ERROR ? "the step is fixed" : "the mesh is fixed by adapt = false");
}
