/* The least change in L2 that mends the amount is proportional to the capacity. So it goes to a
   melting front if there is one, and moves that by a part of a cell. */
#include "stepping/conserve.h"

#include "ranks/team.h"
#include <math.h>

/* The amount is a staircase in the size of the change if a peak is narrow, so it may take many
   trials. They end when what is missing has fallen to this part of itself, or of the amount. */
enum { MOST_TRIALS = 40 };
static const double good_reduction = 1e-3, rounding = 1e-13;

/* A change beyond this part of the field's largest coefficient, or of its size so far, would be no
   correction. The balance then reports what is lost. */
static const double largest_change = 0.1;

static GPtrArray *states_of(stepper *steps) {
  g_autoptr(GArray) history = host_history(stepper_setup(steps)->host);
  GPtrArray *states = g_ptr_array_new();
  g_ptr_array_add(states, stepper_solution(steps));
  for (guint k = 0; k < history->len; k++)
    if (g_array_index(history, host_vector, k).kind == ROTHE_STATE)
      g_ptr_array_add(states, g_array_index(history, host_vector, k).vector);
  return states;
}

double *stored_amounts(stepper *steps) {
  const model *weak = stepper_model(steps);
  if (!model_has_storage(weak))
    return NULL;
  g_autoptr(GPtrArray) states = states_of(steps);
  double *amounts = g_new(double, (size_t)states->len * weak->fields);
  for (guint k = 0; k < states->len; k++)
    discretization_amounts(stepper_discretization(steps), stepper_time(steps),
                           ((rothe_vector *)states->pdata[k])->entries, amounts + k * weak->fields);
  return amounts;
}

/* The direction of the change for all fields, on the free vertices: the mean capacity around each.
 */
typedef struct direction {
  stepper *steps;
  double *entries;
  double *slopes; /* of each field's amount along it */
  double *limits; /* on the distance along it */
} direction;

/* On a new mesh, only the vertices of the cells that have changed. The caller frees the flags. */
static double *movable_rows(const stepper *steps, bool changed_only) {
  const space *whole = stepper_space(steps);
  const rothe_mesh *view = whole->view.mesh;
  double *movable = g_new0(double, space_enriched_unknowns(whole));
  for (int cell = 0; cell < view->cell_count; cell++)
    for (int k = 0; k < view->corners * whole->view.fields; k++)
      if (!changed_only || view->cell_twin[cell] < 0)
        movable[space_cell_dofs(whole, cell)[k % view->corners] * whole->view.fields +
                k / view->corners] = 1;
  return subdomain_restrict(stepper_subdomain(steps), movable);
}

static direction find_direction(stepper *steps, bool changed_only) {
  discretization *discrete = stepper_discretization(steps);
  const int fields = discrete->weak->fields;
  const double *u = stepper_solution(steps)->entries;
  g_autofree double *volumes = discretization_moments(discrete, stepper_time(steps));
  const kernel_input input = solution_input(discrete->functions, stepper_time(steps), u, NULL);
  g_autofree double *movable = movable_rows(steps, changed_only);
  g_autofree double *steepest = g_new0(double, fields);
  direction found = {steps, g_new0(double, stepper_solution(steps)->count), g_new0(double, fields),
                     g_new0(double, fields)};
  form_vector(discrete->mean_capacity, &input, found.entries);
  for (int row = 0; row < space_enriched_unknowns(discrete->functions); row++) {
    const double load = found.entries[row];
    const bool counts = subdomain_owns(discrete->own_part, row / fields) && movable[row] > 0 &&
                        !discrete->dirichlet->constrained[row] && volumes[row] > 0;
    found.entries[row] = counts ? load / volumes[row] : 0;
    found.slopes[row % fields] += found.entries[row] * load;
    found.limits[row % fields] = MAX(found.limits[row % fields], fabs(u[row]));
    steepest[row % fields] = MAX(steepest[row % fields], fabs(found.entries[row]));
  }
  subdomain_update(discrete->own_part, found.entries);
  team_sum(fields, found.slopes);
  team_maximum(fields, found.limits);
  team_maximum(fields, steepest);
  for (int f = 0; f < fields; f++)
    found.limits[f] =
        MAX(found.limits[f], discrete->weak->options.scales[f].size) * largest_change / steepest[f];
  return found;
}

static void direction_clear(direction *self) {
  g_free(self->entries);
  g_free(self->slopes);
  g_free(self->limits);
}

/* Moves one field of u by this much, and returns its amount. */
static double move(const direction *along, rothe_vector *u, int field, double distance) {
  discretization *discrete = stepper_discretization(along->steps);
  g_autofree double *amounts = g_new(double, discrete->weak->fields);
  for (int row = field; row < space_unknowns(discrete->functions); row += discrete->weak->fields)
    u->entries[row] += distance * along->entries[row];
  discretization_amounts(discrete, stepper_time(along->steps), u->entries, amounts);
  return amounts[field];
}

/* Steps with the mean slope, ever longer, until the amount is bracketed; then the false position,
   and every other time the middle. It ends at the best trial. */
static void mend(const direction *along, rothe_vector *u, int field, double wanted) {
  const double first = move(along, u, field, 0) - wanted;
  const double enough = MAX(good_reduction * fabs(first), rounding * fabs(wanted));
  double place = 0, best[2] = {0, first}, near[2] = {0, first}, far[2] = {NAN, NAN};
  for (int trial = 0; trial < MOST_TRIALS && fabs(best[1]) > enough; trial++) {
    const double share = trial % 2 ? near[1] / (near[1] - far[1]) : 0.5;
    const double next = isnan(far[0]) ? near[0] - ldexp(near[1] / along->slopes[field], trial)
                                      : near[0] + share * (far[0] - near[0]);
    if (!(fabs(next) <= along->limits[field]))
      break;
    const double miss = move(along, u, field, next - place) - wanted;
    double *end = miss * first > 0 ? near : far;
    end[0] = place = next;
    end[1] = miss;
    if (fabs(miss) < fabs(best[1])) {
      best[0] = next;
      best[1] = miss;
    }
  }
  if (place != best[0])
    move(along, u, field, best[0] - place);
}

static void mend_state(const direction *along, rothe_vector *u, const double *amounts) {
  const model *weak = stepper_model(along->steps);
  for (int f = 0; f < weak->fields; f++)
    if (weak->equations[f].stored && along->slopes[f] > 0)
      mend(along, u, f, amounts[f]);
}

void restore_amounts(stepper *steps, const double *amounts) {
  if (!amounts)
    return;
  g_autoptr(GPtrArray) states = states_of(steps);
  direction along = find_direction(steps, true);
  for (guint k = 0; k < states->len; k++)
    mend_state(&along, states->pdata[k], amounts + k * stepper_model(steps)->fields);
  direction_clear(&along);
}

/* What data lose to boundary values that contradict them has left through the boundary. So the
   amount is matched as the free hats see it, as an L2 projection does. */
void match_initial_amounts(stepper *steps) {
  discretization *discrete = stepper_discretization(steps);
  const model *weak = discrete->weak;
  if (!model_has_storage(weak))
    return;
  const expr *zero = expr_constant(0);
  g_autofree const expr **initially = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const expr *stored = weak->equations[f].stored;
    initially[f] = stored ? model_initially(weak, stored) : zero;
  }
  g_autoptr(form) data =
      form_new(weak->names, weak->grid, model_tested(weak, initially), discrete->rule_degree);
  rothe_vector *u = stepper_solution(steps);
  const kernel_input input =
      solution_input(discrete->functions, stepper_time(steps), u->entries, NULL);
  g_autofree double *given = g_new0(double, u->count);
  g_autofree double *held = g_new0(double, u->count);
  g_autofree double *amounts = g_new0(double, weak->fields);
  form_vector(data, &input, given);
  form_vector(discrete->stored, &input, held);
  for (int row = 0; row < discrete->own_part->share.own_dofs * weak->fields; row++)
    if (discrete->functions->view.dof_degree[row / weak->fields] == 1)
      amounts[row % weak->fields] += discrete->dirichlet->constrained[row] ? held[row] : given[row];
  team_sum(weak->fields, amounts);
  direction along = find_direction(steps, false);
  mend_state(&along, u, amounts);
  direction_clear(&along);
}
