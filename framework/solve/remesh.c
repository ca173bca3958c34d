/* Changes the mesh of a run and carries its vectors over. */
#include "solve/adaptation.h"
#include "solve/global.h"
#include <rothe/transfer.h>

/* See rothe_move. A capacity that changes gives no fixed amount, so then the field itself counts.
 */
static form *moment_form(const run *self) {
  const model *weak = self->weak;
  g_autofree const expr **capacities = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const expr *capacity = weak->equations[f].capacity;
    capacities[f] = capacity->uses & (USES_TIME | USES_FIELD) ? expr_constant(1) : capacity;
  }
  return form_new(weak->names, weak->grid, model_tested(weak, capacities),
                  self->core.discrete->rule_degree);
}

double *run_moments(run *self) {
  const space *functions = run_local_space(self);
  if (!self->moments)
    self->moments = moment_form(self);
  double *moments = g_new0(double, space_enriched_unknowns(functions));
  const kernel_input input = solution_input(functions, self->time, NULL, NULL);
  form_vector(self->moments, &input, moments);
  return moments;
}

/* What makes the solution consistent again is added to every state in the history, so that their
   differences do not see it. */
static rothe_status restore_consistency(run *self, const GArray *history) {
  rothe_vector *change = self->work[0];
  rothe_copy(change, self->solution);
  ROTHE_TRY(run_make_consistent(self, self->solution, false, NULL));
  rothe_add(change, 1, self->solution, -1, change);
  for (guint k = 0; k < history->len; k++) {
    const host_vector *held = &g_array_index(history, host_vector, k);
    if (held->kind == ROTHE_STATE)
      rothe_add(held->vector, 1, held->vector, 1, change);
  }
  return ROTHE_OK;
}

static rothe_vector *carried(const run *self, const GArray *history, guint k) {
  return k == 0 ? self->solution : g_array_index(history, host_vector, k - 1).vector;
}

static void drop_surplus(const run *self, rothe_vector *vector) {
  for (int row = space_unknowns(run_local_space(self)); row < vector->count; row++)
    vector->entries[row] = 0;
}

/* Without a wrapper nothing advances rows b, and a transfer would add their old values to u. */
static void drop_stale_surpluses(const run *self) {
  drop_surplus(self, self->solution);
  for (guint i = 0; i < self->host->contexts->len; i++) {
    const rothe_context *context = self->host->contexts->pdata[i];
    for (guint k = 0; context->self != self->estimator.self && k < context->vectors->len; k++)
      drop_surplus(self, g_array_index(context->vectors, host_vector, k).vector);
  }
}

static bool *whole_constrained(const run *self) {
  const constraints *dirichlet = self->core.discrete->dirichlet;
  const int count = space_enriched_unknowns(run_space(self));
  g_autofree double *flags = g_new0(double, self->solution->count);
  for (int k = 0; k < dirichlet->count; k++)
    flags[dirichlet->rows[k]] = 1;
  flags = subdomain_gather(run_subdomain(self), flags);
  bool *constrained = g_new(bool, count);
  for (int row = 0; row < count; row++)
    constrained[row] = flags[row] > 0;
  return constrained;
}

/* Completes a move whose sources are known, on the run's new mesh. Every rank moves the whole
   vectors and keeps its subdomain, which is how they are divided anew. */
static rothe_status transfer(run *self, const GArray *history, rothe_move move) {
  g_autofree double **targets = g_new(double *, move.count);
  g_autofree double *moments = subdomain_gather(run_subdomain(self), run_moments(self));
  g_autofree bool *constrained = whole_constrained(self);
  for (int k = 0; k < move.count; k++) {
    g_clear_pointer(&carried(self, history, k)->entries, g_free);
    targets[k] = g_new0(double, space_enriched_unknowns(run_space(self)));
  }
  move.to = &run_space(self)->view;
  move.targets = targets;
  move.to_moments = moments;
  move.constrained = constrained;
  const rothe_status status =
      OPERATIONS(rothe_transfer, self->transfer)->transfer(self->transfer.self, &move);
  for (int k = 0; k < move.count; k++)
    carried(self, history, k)->entries = subdomain_restrict(run_subdomain(self), targets[k]);
  return team_agree(status);
}

rothe_status run_carry_to(run *self, const mesh *grid) {
  g_autoptr(space) from = (space *)space_ref(run_space(self));
  g_autoptr(GArray) history = host_history(self->host);
  g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func(g_free);
  g_autofree double *moments = subdomain_gather(run_subdomain(self), run_moments(self));
  if (self->system == &self->inner)
    drop_stale_surpluses(self);
  for (guint k = 0; k <= history->len; k++)
    g_ptr_array_add(sources,
                    subdomain_gather(run_subdomain(self),
                                     g_steal_pointer(&carried(self, history, k)->entries)));
  run_set_mesh(self, grid);
  ROTHE_TRY(transfer(self, history,
                     (rothe_move){.size = sizeof(rothe_move),
                                  .from = &from->view,
                                  .count = (int)sources->len,
                                  .sources = (const double *const *)sources->pdata,
                                  .from_moments = moments}));
  return self->keeps_boundary ? ROTHE_OK : restore_consistency(self, history);
}

/* Checked before the space is built, from the unknowns that a cell has had so far. */
static rothe_status check_size(const run *self, int cells) {
  const double per_cell = (double)self->stats.dofs / run_space(self)->view.mesh->cell_count;
  if (cells <= run_space(self)->view.mesh->cell_count || cells * per_cell <= self->chosen.max_dofs)
    return ROTHE_OK;
  return rothe_fail(ROTHE_FAILED,
                    "at t = %.9g the tolerance needs more than max_dofs = %d unknowns; raise that, "
                    "the tolerance or the degree",
                    self->time, self->chosen.max_dofs);
}

rothe_status run_remesh(run *self, const int *marks, bool carry) {
  const mesh *current = run_space(self)->grid;
  rothe_draft draft = {.size = sizeof draft};
  ROTHE_TRY(OPERATIONS(rothe_refiner, self->refiner)
                ->adapt(self->refiner.self, &current->view, marks, &draft));
  ROTHE_TRY(check_size(self, draft.cell_count));
  char size[32];
  g_snprintf(size, sizeof size, "%d %d", draft.cell_count, draft.vertex_count);
  ROTHE_TRY(team_compare(size, "the adapted mesh"));
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(mesh_publish(self->weak->grid, current, &draft, (const mesh **)&grid));
  if (!carry) {
    run_set_mesh(self, grid);
    return ROTHE_OK;
  }
  ROTHE_TRY(run_carry_to(self, grid));
  const global_estimate *global = &self->global;
  return global->self && global->operations->remesh ? global->operations->remesh(global->self, self)
                                                    : ROTHE_OK;
}
