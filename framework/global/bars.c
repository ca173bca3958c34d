#include "global/bars.h"

#include "expr/calculus.h"
#include "expr/functional.h"
#include "fem/placement.h"
#include "fem/soften.h"
#include "stepping/character.h"
#include "stepping/events.h"
#include <math.h>

/* The error of a degree swings within each cell, so at one point the next degree may happen to show
   none of it. Point values are therefore also compared at this many other points of their cells.
   The degree after the next has less than half of what they show. */
enum { NEARBY_POINTS = 6 };
static const double nearby_share = 0.5;

/* Iterations stop at about this part of the tolerance, in all runs alike. */
static const double iteration_share = 1e-3;

enum { U, W, Z, V, FINER, COARSER, READINGS }; /* the last two are other_pair */

typedef struct reader {
  state *solution;
  meter *tool;
} reader;

/* What holds for all bars of a run. */
typedef struct bar_rules {
  double time_factor;
  double accuracy; /* relative; no bar is below it */
  bool scatters;   /* the parts are too uncertain to cancel */
} bar_rules;

typedef struct displacement {
  const state *solution;
  int number;
} displacement;

static void move_to_side(rothe_shape shape, int side, double reference[3]) {
  const double sum = reference[0] + reference[1] + reference[2];
  if (shape == ROTHE_TENSOR)
    reference[side / 2] = side % 2;
  else if (side > 0)
    reference[side - 1] = 0;
  for (int axis = 0; shape == ROTHE_SIMPLEX && side == 0 && axis < 3; axis++)
    reference[axis] /= sum;
}

/* Moves a point value to a point of its cell from Roberts's additive sequence, folded into the
   simplex by sorting. It lies on no line of symmetry. */
static const expr *displace(const expr *node, const void *data) {
  static const double steps[3] = {0.8191725134, 0.6710436067, 0.5497004779};
  const displacement *to = data;
  double point[3], reference[3] = {0}, sorted[4] = {0};
  if (node->op != OP_AT)
    return node;
  functional_point(node, point);
  const mesh *grid = to->solution->functions->grid;
  const rothe_mesh *view = &grid->view;
  const expr *apart = NULL;
  placed_point placed;
  if (place_point(to->solution->weak, grid, view->cell_count, node->operands[0], point, &placed,
                  &apart) != ROTHE_OK ||
      placed.cell < 0)
    return node;
  for (int axis = 0; axis < view->dimension; axis++) {
    int place = axis + 1;
    reference[axis] = fmod(0.5 + (to->number + 1) * steps[axis], 1);
    for (; sorted[place - 1] > reference[axis]; place--)
      sorted[place] = sorted[place - 1];
    sorted[place] = reference[axis];
  }
  for (int axis = 0; view->shape == ROTHE_SIMPLEX && axis < view->dimension; axis++)
    reference[axis] = sorted[axis + 1] - sorted[axis];
  if (placed.side >= 0)
    move_to_side(view->shape, placed.side, reference);
  rothe_mesh_to_physical(view, placed.cell, reference, point);
  return expr_at(node->operands[0], point);
}

static rothe_status read_all(const reader *readers, int count, const expr *e, double *values) {
  for (int k = 0; k < count && readers[k].solution; k++)
    ROTHE_TRY(meter_read(readers[k].tool, readers[k].solution, e, &values[k]));
  return ROTHE_OK;
}

/* The root mean squares of w - u and z - v at points nearby; zero if e has no point. */
static rothe_status read_nearby(const reader *readers, const expr *e, double *of_time,
                                double *of_space) {
  for (int k = 0; k < NEARBY_POINTS; k++) {
    const displacement to = {readers[U].solution, k};
    const expr *moved = expr_rewrite(e, displace, &to);
    double values[READINGS] = {0};
    if (moved != e)
      ROTHE_TRY(read_all(readers, V + 1, moved, values));
    if (!isfinite(values[U] + values[W] + values[Z]))
      continue;
    *of_time = hypot(*of_time, (values[W] - values[U]) / sqrt(NEARBY_POINTS));
    *of_space = hypot(*of_space, (values[Z] - values[V]) / sqrt(NEARBY_POINTS));
  }
  return ROTHE_OK;
}

/* That of the slowest field in e, with `of_value` for the way in which e holds it. */
static field_rate slowest_rate(const model *weak, const field_rate *rates, const expr *e) {
  g_autoptr(GPtrArray) symbols = expr_variables(e, VAR_FIELD);
  field_rate slowest = {.of_value = 1};
  for (guint k = 0; k < symbols->len; k++) {
    const variable v = ((const expr *)symbols->pdata[k])->variable;
    const int named = field_index(weak->names, v.index);
    for (int f = 0; f < weak->fields; f++) {
      if (f != named && named < weak->fields) /* what is no field may depend on any */
        continue;
      slowest.of_value = MAX(slowest.of_value, v.slot ? rates[f].of_gradient : rates[f].of_value);
      slowest.ratio = MAX(slowest.ratio, rates[f].ratio);
    }
  }
  return slowest;
}

/* Where a field vanishes, a root magnifies its wiggles, and hardly less at the next degree. Those
   below zero say how much the others add. */
static rothe_status read_wiggles(const reader *of, const expr *e, double value, double *added) {
  const expr *mirrored = mirror_roots(e);
  double other = value;
  if (mirrored != e)
    ROTHE_TRY(meter_read(of->tool, of->solution, mirrored, &other));
  *added = fabs(other - value);
  return ROTHE_OK;
}

bool has_moving_kinks(const model *weak) {
  return has_switches_or_roots(weak->stated) || has_moving_diffusion_jump(weak->stated) ||
         model_has_storage(weak);
}

/* The other pair of degrees says how large z - v should be, in case it vanishes by chance. */
static rothe_status find_bar(const reader *readers, field_rate rate, bar_rules rules, const expr *e,
                             error_bar *bar) {
  double values[READINGS] = {0}, nearby_time = 0, nearby_space = 0, wiggles = 0;
  ROTHE_TRY(read_all(readers, READINGS, e, values));
  ROTHE_TRY(read_nearby(readers, e, &nearby_time, &nearby_space));
  ROTHE_TRY(read_wiggles(&readers[Z], e, values[Z], &wiggles));
  const double in_time = rules.time_factor * (values[W] - values[U]),
               in_space = rate.of_value * (values[Z] - values[V]);
  const double expected = rate.of_value * rate.ratio * fabs(values[FINER] - values[COARSER]);
  bar->parts[TIME_ERROR] = fmax(fabs(in_time), nearby_share * nearby_time);
  bar->parts[SPACE_ERROR] =
      fmax(fabs(in_space), fmax(expected, nearby_share * nearby_space)) + wiggles;
  const double sum = rules.scatters ? fabs(in_time) + fabs(in_space) : fabs(in_time + in_space);
  const double doubtful =
      bar->parts[TIME_ERROR] - fabs(in_time) + bar->parts[SPACE_ERROR] - fabs(in_space);
  bar->parts[TOTAL_ERROR] =
      fmax(total_of_parts(sum + doubtful, bar->parts[TIME_ERROR], bar->parts[SPACE_ERROR]),
           rules.accuracy * fabs(values[U]));
  if (!isfinite(in_time + in_space)) /* fmax would hide that */
    bar->parts[TOTAL_ERROR] = NAN;
  bar->value = values[U];
  return ROTHE_OK;
}

rothe_status find_bars(levels runs, const field_rate *rates, error_bar *bars) {
  const model *weak = stepper_model(runs.u);
  const GArray *observables = weak->stated->observables;
  const stepper *steppers[READINGS] = {[U] = runs.u, [W] = runs.w, [Z] = runs.z, [V] = runs.v};
  reader readers[READINGS] = {{0}};
  if (runs.y)
    other_pair(runs, &steppers[FINER]);
  for (int k = 0; k < READINGS && steppers[k] && observables->len > 0; k++)
    readers[k] = (reader){
        stepper_state(steppers[k], stepper_solution(steppers[k]), stepper_time(steppers[k])),
        meter_new(GENEROUS_RULE)};
  const bar_rules rules = {.time_factor = runs.time_factor,
                           .accuracy = iteration_share *
                                       rothe_relative_tolerance(stepper_system((stepper *)runs.u)),
                           .scatters = has_moving_kinks(weak)};
  rothe_status status = ROTHE_OK;
  for (guint k = 0; k < observables->len && status == ROTHE_OK; k++) {
    const expr *e = g_array_index(observables, observable, k).value;
    status = find_bar(readers, slowest_rate(weak, rates, e), rules, e, &bars[k]);
  }
  for (int k = 0; k < READINGS; k++) {
    state_free(readers[k].solution);
    meter_free(readers[k].tool);
  }
  return status;
}

field_rate slowest_of_all(const model *weak, const field_rate *rates) {
  field_rate slowest = {.of_value = 1};
  for (int f = 0; f < weak->fields; f++) {
    slowest.of_value = MAX(slowest.of_value, rates[f].of_value);
    slowest.ratio = MAX(slowest.ratio, rates[f].ratio);
  }
  return slowest;
}

/* The time of the k-th event of a run if that is the wanted one, and otherwise NaN. */
static double time_of(const stepper *steps, guint k, int wanted) {
  const occurrence *found = steps ? events_at(stepper_events(steps), (int)k) : NULL;
  return found && found->event == wanted ? found->time : NAN;
}

bool find_event_bars(levels runs, const field_rate *rates, GArray *events) {
  const field_rate rate = slowest_of_all(stepper_model(runs.u), rates);
  const stepper *pair[2] = {0};
  if (runs.y)
    other_pair(runs, pair);
  for (guint k = 0; k < events->len; k++) {
    occurrence *own = &g_array_index(events, occurrence, k);
    const double w = time_of(runs.w, k, own->event), z = time_of(runs.z, k, own->event);
    const double v = runs.v == runs.w ? w : own->time;
    const double other = fabs(time_of(pair[0], k, own->event) - time_of(pair[1], k, own->event));
    if (isnan(w + z))
      return false;
    own->error = runs.time_factor * fabs(w - own->time) +
                 rate.of_value * fmax(fabs(z - v), rate.ratio * other);
  }
  return events_count(stepper_events(runs.w)) == (int)events->len &&
         events_count(stepper_events(runs.z)) == (int)events->len;
}
