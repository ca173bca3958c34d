#include "adaptation/indicators.h"

#include "adaptation/jumps.h"
#include "ranks/team.h"

/* Of a field that has no scale yet. It is finite, so that markers can add and compare it. */
static const double largest_indicator = 1e100;

/* The squared error of each field in each cell of the whole mesh. The caller frees it. */
static rothe_status find_squares(stepper *steps, indicator_request request, double **squares) {
  const rothe_instance estimator = stepper_setup(steps)->plugins[ROTHE_ESTIMATOR];
  const rothe_space *local = &stepper_local_space(steps)->view;
  *squares = g_new0(double, (size_t)local->fields * local->mesh->cell_count);
  const rothe_estimate wanted = {.size = sizeof wanted,
                                 .time = stepper_time(steps),
                                 .length = request.length,
                                 .start = stepper_solution(steps),
                                 .end = request.end,
                                 .squares = *squares};
  ROTHE_TRY(team_agree(OPERATIONS(rothe_estimator, estimator)
                           ->estimate(estimator.self, stepper_innermost(steps), &wanted)));
  if (request.trials)
    ROTHE_TRY(trial_degrees_raise(request.trials, request.end, request.length, *squares));
  if (request.magnified)
    growth_weigh(request.magnified, steps, request.end, *squares);
  *squares = subdomain_gather_cells(stepper_subdomain(steps), *squares);
  return ROTHE_OK;
}

rothe_status find_indicators(stepper *steps, indicator_request request, GArray *indicators) {
  const int cells = stepper_space(steps)->view.mesh->cell_count;
  const int fields = stepper_model(steps)->fields;
  tolerance *tolerances = stepper_tolerance(steps);
  g_autofree double *squares = NULL;
  g_autofree double *norms = g_new0(double, tolerances->fields);
  g_autofree double *own = g_new(double, cells);
  ROTHE_TRY(find_squares(steps, request, &squares));
  if (tolerances->relative > 0 || stepper_at_start(steps)) /* rounding is relative too */
    discretization_solution_norms(stepper_discretization(steps), request.end->entries, norms);
  g_array_set_size(g_array_set_size(indicators, 0), cells);
  for (int f = 0; f < fields; f++) {
    const double bound =
        request.share * (stepper_factor(steps) * tolerance_bound(tolerances, f, norms[f]));
    for (int cell = 0; cell < cells; cell++)
      own[cell] = MIN(error_ratio(squares[cell * fields + f], bound * bound), largest_indicator);
    jumps_limit(steps, request.end, f, request.share, own);
    for (int cell = 0; cell < cells; cell++)
      g_array_index(indicators, double, cell) += own[cell];
  }
  return all_finite(squares, (size_t)cells * fields)
             ? ROTHE_OK
             : rothe_fail(ROTHE_RETRY, "the solution is not finite");
}
