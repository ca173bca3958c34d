/* The L2 error at a jump falls only like the root of h, and a jump that moves needs a step for each
   cell that it passes. No ordinary tolerance can be met that way. So cells are not made smaller
   than the relative tolerance times the volume that the field fills. In 1D that meets the tolerance
   in L1, the usual norm for conservation laws, and in any dimension the work grows only like 1 over
   the tolerance. The estimate of the global error still sees all of it. */
#include "adaptation/jumps.h"

#include "ranks/team.h"
#include "stepping/character.h"
#include <math.h>

/* What all cells of the least size may add to the sum of the indicators. With their equal share of
   this, they are neither refined nor coarsened. */
static const double resting_sum = 0.2;

/* The volume over which the field's largest value would have its norm. */
static double filled_volume(stepper *steps, const rothe_vector *u, int field, double norm) {
  const rothe_mesh *view = stepper_local_space(steps)->view.mesh;
  const double *squares =
      discretization_solution_squares(stepper_discretization(steps), u->entries);
  double peak = 0;
  for (int cell = 0; cell < view->cell_count; cell++)
    peak = MAX(peak, squares[cell * stepper_model(steps)->fields + field] /
                         rothe_mesh_volume(view, cell));
  team_maximum(1, &peak);
  return peak > 0 ? norm * norm / peak : 0;
}

void jumps_limit(stepper *steps, const rothe_vector *end, int field, double share,
                 double *indicators) {
  const configuration *setup = stepper_setup(steps);
  if (!setup->weak->options.supg || !can_carry_jumps(setup->weak->stated, field))
    return;
  const rothe_mesh *view = stepper_space(steps)->view.mesh;
  tolerance *given = stepper_tolerance(steps);
  const double norm = MAX(given->scales[field], given->provisional[field]);
  const double relative = share * stepper_factor(steps) * tolerance_bound(given, field, 0) / norm;
  const double least = relative * filled_volume(steps, end, field, norm);
  /* The limit falls with the volume as a marker expects the indicator to, so it aims at `least`. */
  const double power = 1 + 2 * (setup->chosen.degree + 1.0) / view->dimension;
  double ignored = 0;
  for (int cell = 0; least > 0 && cell < view->cell_count; cell++) {
    const double most =
        resting_sum / view->cell_count * pow(rothe_mesh_volume(view, cell) / least, power);
    ignored += MAX(indicators[cell] - most, 0);
    indicators[cell] = MIN(indicators[cell], most);
  }
  if (ignored > 1 && stepper_time(steps) > stepper_now(steps)->within.layer_end)
    host_notice(setup->host,
                "%s has a jump that moves with no diffusion; it is spread over a few small cells, "
                "and the tolerance does not hold in those",
                setup->weak->equations[field].name);
}
