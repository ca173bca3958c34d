/* The first mesh and solution of a run, and of each restart at a breakpoint.

   Smooth data are interpolated on a mesh that resolves them. Data that jump, or that contradict the
   boundary values, cannot be resolved in L2 at any reasonable cost, and need not be: after an L2
   projection, the error at time t is that of a mesh which resolves the solution at t (Thomee 2006,
   chapter 3). So a few implicit Euler steps find the earliest time that can be resolved cheaply,
   the end of the initial layer. The mesh for that time is kept until then, and the tolerance holds
   from then on. */
#include "expr/calculus.h"
#include "solve/adaptation.h"
#include "solve/global.h"
#include "solve/recorder.h"
#include <math.h>

enum {
  CHEAP_UNKNOWNS = 3000,
  KINK_UNKNOWNS = 30000,
  LAYER_DECADES = 7,
  COSTLY_DECADES = 3,
  MAX_ROUNDS = 200
};

static const double longest_layer = 1e-2, shortest_layer = 1e-11; /* of the time span */

static const expr **initial_values(const model *weak) {
  const expr **values = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++)
    values[f] = weak->equations[f].initial;
  return values;
}

static rothe_status interpolate_initial(run *self) {
  g_autofree const expr **values = initial_values(self->weak);
  g_autofree double *whole = g_new(double, space_enriched_unknowns(run_space(self)));
  ROTHE_TRY(interpolate_fields(run_space(self), values, self->time, whole));
  g_free(self->solution->entries);
  self->solution->entries = subdomain_restrict(run_subdomain(self), g_steal_pointer(&whole));
  return ROTHE_OK;
}

static const expr *initial_defect(const expr *node, const void *data) {
  const model *weak = data;
  if (node->op != OP_VARIABLE || node->variable.kind != VAR_TRIAL)
    return node;
  const int f = field_index(weak->names, node->variable.index);
  return expr_subtract(weak->equations[f].initial, model_symbol(weak, VAR_FIELD, f, 0));
}

/* M times the difference of the initial data and the first `functions` of each cell in u. */
static void defect_load(run *self, const rothe_vector *u, int functions, rothe_vector *load) {
  const model *weak = self->weak;
  const integrand defect = {expr_rewrite(weak->mass.cells, initial_defect, weak), NULL};
  const int degree = self->core.discrete->rule_degree + 24 / weak->grid->view.dimension - 6;
  g_autoptr(form) integral = form_new(weak->names, weak->grid, defect, degree);
  kernel_input input = solution_input(run_local_space(self), self->time, u->entries, NULL);
  input.last = functions;
  rothe_combine(load, 0, NULL, NULL);
  form_vector(integral, &input, load->entries);
  subdomain_update(run_subdomain(self), load->entries);
}

/* Gives each field of the interpolant the amount that the data have. The hats sum to 1, so their
   loads sum to what is missing; it goes to the free ones in proportion to their loads. */
static void match_amounts(run *self) {
  const rothe_space *view = &run_local_space(self)->view;
  const int own = run_subdomain(self)->share.own_dofs;
  const bool *constrained = self->core.discrete->dirichlet->constrained;
  double *load = self->work[0]->entries;
  g_autofree double *moments = run_moments(self);
  defect_load(self, self->solution, view->functions, self->work[0]);
  for (int f = 0; f < view->fields; f++) {
    double missing = 0, total = 0;
    for (int dof = 0, at = f; dof < own; dof++, at += view->fields) {
      missing += view->dof_degree[dof] == 1 ? load[at] : 0;
      load[at] = view->dof_degree[dof] == 1 && !constrained[at] && moments[at] != 0
                     ? fabs(load[at]) / moments[at]
                     : 0;
      total += load[at] * moments[at];
    }
    team_sum(1, &missing);
    team_sum(1, &total);
    for (int at = f; total > 0 && isfinite(missing) && at < own * view->fields; at += view->fields)
      self->solution->entries[at] += missing * (load[at] / total);
  }
  subdomain_update(run_subdomain(self), self->solution->entries);
}

/* out = the L2 projection of the data, which the run's solution interpolates or, after a
   breakpoint, is. The projection meets the boundary values. */
static rothe_status project_data(run *self, rothe_vector *out) {
  const model *weak = self->weak;
  rothe_vector *load =
      self->time == weak->stated->start && !weak->options.lumping ? self->work[0] : NULL;
  rothe_copy(out, self->solution);
  if (load)
    defect_load(self, out, run_space(self)->view.enriched_functions, load);
  return run_make_consistent(self, out, true, load);
}

/* Refines until the solution after `length` meets the tolerance. */
static rothe_status resolve_layer(run *self, double length) {
  const bool restart = self->time > self->weak->stated->start;
  for (int round = 0; round < MAX_ROUNDS; round++) {
    double error = 0;
    ROTHE_TRY(project_data(self, self->next));
    ROTHE_TRY((model_is_quasilinear(self->weak) ? run_careful_pilot : run_pilot)(self, self->next,
                                                                                 length));
    ROTHE_TRY(adaptation_estimate(self->meshes, self->next, length, 1, &error));
    if (error <= 1)
      break;
    /* The data from before a breakpoint keep their own boundary values until they are projected. */
    self->keeps_boundary = true;
    const rothe_status status = adaptation_refine(self->meshes, restart);
    self->keeps_boundary = false;
    ROTHE_TRY(status);
    if (!restart)
      ROTHE_TRY(interpolate_initial(self));
  }
  return ROTHE_OK;
}

static double layer_limit(const run *self) {
  const double limit = MIN(longest_layer * run_span(self), (self->segment[1] - self->time) / 4);
  return MIN(limit, (recorder_next_time(self->files, self->time) - self->time) / 2);
}

/* Shortens the layer tenfold while that is cheap, and up to a limit that only counts the lengths at
   which the mesh mattered. Each decade of a nonlinear front costs many steps. */
static rothe_status find_layer(run *self) {
  /* A mesh that is large already, at a restart or for a kink, has been paid for. */
  const bool paid = self->stats.steps > 0 || self->stats.dofs > KINK_UNKNOWNS;
  const long cheap = CHEAP_UNKNOWNS + (paid ? self->stats.dofs : 0);
  const double shortest =
      MAX(shortest_layer * MAX(run_span(self), 100 * fabs(self->time)), self->chosen.step);
  double length = layer_limit(self);
  for (int decades = 0; self->adapts; length /= 10) {
    const long meshes = self->stats.meshes;
    const rothe_status status = resolve_layer(self, length);
    decades += self->stats.meshes > meshes;
    const bool last =
        length < shortest ||
        decades == (model_is_quasilinear(self->weak) ? COSTLY_DECADES : LAYER_DECADES);
    if (status != ROTHE_OK && (status != ROTHE_RETRY || last))
      return status;
    if (last || (status == ROTHE_OK && self->stats.dofs > cheap)) {
      self->layer_end = self->time + length;
      self->length = length / 30;
      if (self->stats.dofs > cheap && self->stats.steps == 0)
        host_notice(self->host,
                    "the initial data are rough or contradict the boundary values; the tolerance "
                    "holds from "
                    "t = %.6g on",
                    self->layer_end);
      else if (self->stats.dofs > cheap)
        host_notice(
            self->host,
            "the boundary values jump in time; the tolerance holds again shortly after each jump");
      break;
    }
  }
  return ROTHE_OK;
}

static rothe_status settle_data(run *self, bool rough) {
  if (!rough && self->adapts && self->time == self->weak->stated->start &&
      !(self->host->traits & ROTHE_VARYING_MASS))
    match_amounts(self);
  if (!rough)
    return run_make_consistent(self, self->solution, false, NULL);
  ROTHE_TRY(project_data(self, self->next));
  rothe_swap(self->solution, self->next);
  return ROTHE_OK;
}

/* Whether the solution misses the boundary values by more than the tolerance, as a maximum. */
static bool contradicts_boundary(run *self) {
  const rothe_space *view = &run_space(self)->view;
  const double *u = self->solution->entries, *met = self->next->entries;
  rothe_copy(self->next, self->solution);
  discretization_impose(self->core.discrete, self->time, self->next->entries);
  for (int f = 0; f < view->fields; f++) {
    double size = 0, miss = 0;
    for (int at = f; at < self->solution->count; at += view->fields)
      if (subdomain_owns(run_subdomain(self), at / view->fields)) {
        size = MAX(size, MAX(fabs(u[at]), fabs(met[at])));
        miss = MAX(miss, fabs(u[at] - met[at]));
      }
    team_maximum(1, &size);
    team_maximum(1, &miss);
    if (miss > MAX(1e-3, 10 * self->bounds.relative) * size &&
        !expr_is(self->weak->equations[f].capacity, 0))
      return true;
  }
  return false;
}

/* Whether the data are too rough to go on resolving them. A kink costs less than a jump. */
static bool too_rough(const run *self, int round) {
  unsigned uses = 0;
  for (int f = 0; f < self->weak->fields; f++)
    uses |= self->weak->equations[f].initial->uses;
  return uses & USES_JUMP ? self->stats.dofs > CHEAP_UNKNOWNS / 2 || round > 8
                          : uses & USES_KINK && round > 2 && self->stats.dofs > KINK_UNKNOWNS;
}

/* Refines until the initial data are resolved, unless they turn out to be rough. */
static rothe_status resolve_initial(run *self, bool *rough) {
  for (int round = 0; round < MAX_ROUNDS; round++) {
    double error = 0;
    ROTHE_TRY(interpolate_initial(self));
    *rough = contradicts_boundary(self);
    if (*rough)
      break;
    ROTHE_TRY(run_make_consistent(self, self->solution, false, NULL));
    if (self->adapts)
      ROTHE_TRY(adaptation_estimate(self->meshes, self->solution, 0, 1, &error));
    *rough = error > 1 && too_rough(self, round);
    if (error <= 1 || *rough)
      break;
    ROTHE_TRY(adaptation_refine(self->meshes, false));
  }
  return ROTHE_OK;
}

/* The norms of the fields after a pilot, or false if it has blown up, as it does when a fast
   reaction is missing from the first J. Then the last step makes nearly all of some field. */
static bool pilot_norms(run *self, double length, double *norms) {
  g_autofree double *before = g_new(double, self->weak->fields);
  rothe_copy(self->next, self->solution);
  if (run_pilot(self, self->next, length) != ROTHE_OK)
    return false;
  rothe_add(self->work[0], 1, self->next, -1, self->work[1]);
  discretization_norms(self->core.discrete, self->work[0]->entries, ROTHE_SOLUTION, before);
  discretization_norms(self->core.discrete, self->next->entries, ROTHE_SOLUTION, norms);
  for (int f = 0; f < self->weak->fields; f++)
    if (!isfinite(norms[f]) ||
        (norms[f] > 4 * before[f] && (before[f] > 0 || self->bounds.scales[f] > 0)))
      return false;
  return true;
}

/* A field that starts from zero gets the scale that it has a little later; see tolerance_bound. */
static void find_scales(run *self) {
  g_autofree double *norms = g_new(double, self->weak->fields);
  bool any_zero = false;
  for (int f = 0; f < self->weak->fields; f++)
    any_zero |= self->bounds.scales[f] == 0 && self->bounds.absolute == 0;
  if (!any_zero)
    return;
  double length = layer_limit(self);
  for (int round = 0; !pilot_norms(self, length, norms); round++, length /= 10)
    if (round == 20)
      return;
  for (int f = 0; f < self->weak->fields; f++)
    if (self->bounds.scales[f] == 0 && norms[f] > self->bounds.trial[f]) {
      self->bounds.trial[f] = norms[f];
      self->bounds.reach[f] = NAN;
    }
}

static void begin_segment(run *self) {
  self->bounds.attempt[0] = self->bounds.attempt[1] = self->time;
  const double slack = 1e-13 * MAX(run_span(self), fabs(self->time));
  const run *leader = self->role.leader ? self->role.leader : self;
  const double breakpoint = events_after(leader->times.breakpoints, self->time + 100 * slack);
  const double end =
      breakpoint < self->weak->stated->end - 100 * slack ? breakpoint : self->weak->stated->end;
  self->segment[0] = self->layer_end = self->time;
  self->segment[1] = end;
  self->core.discrete->window[0] = self->time + slack;
  self->core.discrete->window[1] = end - slack;
  self->first = true;
  self->length = 1e-4 * run_span(self);
}

static rothe_status finish_start(run *self, bool rough) {
  if (rough)
    ROTHE_TRY(find_layer(self));
  ROTHE_TRY(settle_data(self, rough));
  run_note_scales(self);
  find_scales(self);
  if (self->chosen.first_step > 0 && self->stats.steps == 0)
    self->length = self->chosen.first_step;
  return self->global.self ? self->global.operations->begin(self->global.self, self, rough)
                           : ROTHE_OK;
}

rothe_status run_start(run *self) {
  bool rough = false;
  if (self->adapts)
    ROTHE_TRY(OPERATIONS(rothe_refiner, self->refiner)
                  ->start(self->refiner.self, &self->weak->grid->view));
  run_set_mesh(self, self->weak->grid);
  begin_segment(self);
  if (self->adapts)
    ROTHE_TRY(adaptation_uncover(self->meshes));
  ROTHE_TRY(resolve_initial(self, &rough));
  for (int f = 0; f < self->weak->fields; f++) /* coarse meshes may have overrated the data */
    self->bounds.trial[f] = 0;
  ROTHE_TRY(run_check_diffusion(self));
  return finish_start(self, rough);
}

rothe_status run_start_like(run *self, const run *leader, bool rough) {
  if (self->time == self->weak->stated->start) {
    run_set_mesh(self, run_space(leader)->grid);
    ROTHE_TRY(interpolate_initial(self));
  }
  begin_segment(self);
  self->layer_end = leader->layer_end;
  return settle_data(self, rough);
}

rothe_status run_restart(run *self) {
  begin_segment(self);
  return finish_start(self, contradicts_boundary(self));
}
