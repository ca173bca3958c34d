/* Both rules rest on tolerance proportionality: the global error scales with the local tolerance.
 */
#include "solve/control.h"

#include <math.h>

enum { MAX_RUNS = 7, MAX_UNIFORM_RUNS = 16 };

/* In units of the tolerance: the largest estimate that is kept, and what reruns aim at. The
   estimate tends to be up to a tenth too small. */
static const double acceptable = 0.95;
static const double aims[ERROR_PARTS] = {[TIME_ERROR] = 0.3, [SPACE_ERROR] = 0.5};

static rothe_status give_up(const outcome *last, const char *reason) {
  const statistics *stats = &last->solution->stats;
  return rothe_fail(
      ROTHE_FAILED,
      "after run %ld the estimated error is %.3g (time %.2g, space %.2g), or %.3g times "
      "the tolerance, and %s",
      stats->runs, stats->estimated_error, stats->estimated_time_error,
      stats->estimated_space_error, last->ratios[TOTAL_ERROR], reason);
}

static const char *const fixed_reasons[ERROR_PARTS] = {
    [TIME_ERROR] = "the step is fixed", [SPACE_ERROR] = "the mesh is fixed by adapt = false"};

/* A part that is fixed keeps its size, and the other gets the room that is left. A method of order
   q that meets the tolerance in each step has a global error of its power q / (q + 1). */
static rothe_status tighten(const outcome *last, run_role *role) {
  const bool fixed[ERROR_PARTS] = {
      [TIME_ERROR] = last->steps_are_given, [SPACE_ERROR] = !last->chosen.adapt};
  double *const factors[ERROR_PARTS] = {NULL, &role->time_factor, &role->space_factor};
  const double *ratios = last->ratios, order = (double)MAX(last->solution->stats.order, 1);
  for (int part = TIME_ERROR; part <= SPACE_ERROR; part++) {
    const int other = TIME_ERROR + SPACE_ERROR - part;
    if (fixed[part] &&
        (ratios[part] > acceptable - 0.05 || (fixed[other] && ratios[part] > ratios[other])))
      return give_up(last, fixed_reasons[part]);
    const double room = fixed[other] ? 0.8 * (acceptable - ratios[other])
                                     : aims[part] + MAX(aims[other] - ratios[other], 0) / 2;
    if (!fixed[part] && room > 0 && ratios[part] > room)
      *factors[part] *= MAX(pow(room / ratios[part], part == TIME_ERROR ? 1 + 1 / order : 1), 1e-4);
  }
  return ROTHE_OK;
}

rothe_status control_adaptive(const outcome *last, run_role *role) {
  const double ratio = last->ratios[TOTAL_ERROR];
  role->kept = ratio <= acceptable;
  if (role->kept)
    return ROTHE_OK;
  role->stalls = role->number == 1 || ratio < 0.9 * role->earlier_ratio ? 0 : role->stalls + 1;
  role->earlier_ratio = ratio;
  if (role->stalls == 2 || role->number == MAX_RUNS)
    return give_up(last,
                   "it does not fall in proportion to the tolerance, so it cannot be trusted");
  return tighten(last, role);
}

/* Debrabant and Lang's C_T and C_control, and how far the observed order may be from 2. */
static const double time_share = 1.0 / 3, allowance = 1.2, order_slack = 0.5;

static int even_cells(double cells) { return 2 * (int)CLAMP(ceil(cells / 2), 2, 5e7); }

/* (6.5), between this run and the last one on another mesh. */
static double observed_order(const outcome *last, const run_role *role) {
  return log(role->earlier_ratio / last->ratios[SPACE_ERROR]) /
         log((double)role->cells / role->earlier_cells);
}

static void move_to(const outcome *last, run_role *role, int cells) {
  role->earlier_cells = role->cells;
  role->earlier_ratio = last->ratios[SPACE_ERROR];
  role->cells = cells;
}

/* Where an error in space is too small to matter, it is also too small to show its order. */
static rothe_status check_order(const outcome *last, run_role *role) {
  const double largest = MAX(last->ratios[SPACE_ERROR], role->earlier_ratio);
  role->observed_order = observed_order(last, role);
  role->kept = fabs(role->observed_order - 2) <= order_slack || largest < 1e-3;
  if (role->kept && role->checking)
    role->cells = role->earlier_cells;
  else if (!role->kept && role->stalls++ < 3) /* start again from a coarser mesh */
    *role = (run_role){.number = role->number,
                       .started = role->started,
                       .stalls = role->stalls,
                       .time_factor = role->time_factor / 4,
                       .space_factor = 1,
                       .cells = even_cells(role->cells / 2.0)};
  else if (!role->kept)
    return give_up(last, "the error in space does not show order 2, so it cannot be trusted");
  return ROTHE_OK;
}

/* Their section 6: first the error in time, (6.1) and (6.2); then the mesh width, (6.3) and (6.4);
   then the observed order, with a control run on a coarser mesh if the mesh never changed. */
rothe_status control_uniform(const outcome *last, run_role *role) {
  const double *ratios = last->ratios;
  const bool time_met = ratios[TIME_ERROR] <= time_share * allowance;
  role->cells = last->solution->functions->view.mesh->cell_count;
  if (role->checking || (time_met && ratios[TOTAL_ERROR] <= allowance && role->earlier_cells))
    return check_order(last, role);
  if (role->number >= MAX_UNIFORM_RUNS)
    return give_up(last, "it does not settle, so it cannot be trusted");
  if (time_met && ratios[TOTAL_ERROR] <= allowance) {
    role->checking = true;
    move_to(last, role, role->cells > 4 ? even_cells(role->cells / 2.0) : 8);
    return ROTHE_OK;
  }
  if (time_met ? !last->chosen.adapt : last->steps_are_given)
    return give_up(last, fixed_reasons[time_met ? SPACE_ERROR : TIME_ERROR]);
  role->time_factor *= MIN(time_share / ratios[TIME_ERROR], 1);
  if (time_met)
    move_to(last, role, even_cells(role->cells * sqrt(ratios[SPACE_ERROR] / (1 - time_share))));
  return role->cells <= last->chosen.max_dofs ? ROTHE_OK
                                              : give_up(last, "a finer mesh would exceed max_dofs");
}
