#include "stepping/carry.h"

#include "base/invariant.h"
#include "ranks/team.h"
#include "stepping/character.h"
#include "stepping/conserve.h"
#include "stepping/consistent.h"
#include "stepping/mixed_transfer.h"
#include "stepping/settle.h"
#include <rothe/transfer.h>
#include <string.h>

/* What makes the solution consistent again is added to every state in the history, so that their
   differences do not see it. */
static rothe_status restore_consistency(stepper *steps, const GArray *history) {
  rothe_vector *solution = stepper_solution(steps), *change = stepper_scratch(steps, 0);
  rothe_copy(change, solution);
  ROTHE_TRY(make_consistent(steps, solution));
  rothe_add(change, 1, solution, -1, change);
  for (guint k = 0; k < history->len; k++) {
    const host_vector *held = &g_array_index(history, host_vector, k);
    if (held->kind == ROTHE_STATE)
      rothe_add(held->vector, 1, held->vector, 1, change);
  }
  return ROTHE_OK;
}

static void drop_surplus(const stepper *steps, rothe_vector *vector) {
  for (int row = space_unknowns(stepper_local_space(steps));
       row < space_enriched_unknowns(stepper_local_space(steps)); row++)
    vector->entries[row] = 0;
}

/* Without a wrapper nothing advances rows b, and a transfer would add their old values to u. */
static void drop_stale_surpluses(const stepper *steps) {
  const configuration *setup = stepper_setup(steps);
  drop_surplus(steps, stepper_solution(steps));
  for (guint i = 0; i < setup->host->contexts->len; i++) {
    const rothe_context *context = setup->host->contexts->pdata[i];
    if (context->self == setup->plugins[ROTHE_ESTIMATOR].self)
      continue;
    for (guint k = 0; k < context->vectors->len; k++)
      drop_surplus(steps, g_array_index(context->vectors, host_vector, k).vector);
  }
}

static bool *whole_constrained(const stepper *steps) {
  const constraints *dirichlet = stepper_discretization(steps)->dirichlet;
  const int count = space_enriched_unknowns(stepper_space(steps));
  g_autofree double *flags = g_new0(double, stepper_solution(steps)->count);
  for (int k = 0; k < dirichlet->count; k++)
    flags[dirichlet->rows[k]] = 1;
  flags = subdomain_gather(stepper_subdomain(steps), flags);
  bool *constrained = g_new(bool, count);
  for (int row = 0; row < count; row++)
    constrained[row] = flags[row] > 0;
  return constrained;
}

/* Completes a move whose sources are known, on the stepper's new mesh. Every rank moves the whole
   vectors and keeps its subdomain, which is how they are divided anew. */
static rothe_status transfer(stepper *steps, const GPtrArray *vectors, rothe_move move) {
  const rothe_instance plugin = stepper_setup(steps)->plugins[ROTHE_TRANSFER];
  const subdomain *own_part = stepper_subdomain(steps);
  g_autofree double **targets = g_new(double *, move.count);
  g_autofree double *moments = subdomain_gather(
      own_part, discretization_moments(stepper_discretization(steps), stepper_time(steps)));
  g_autofree bool *constrained = whole_constrained(steps);
  for (int k = 0; k < move.count; k++) {
    g_clear_pointer(&((rothe_vector *)vectors->pdata[k])->entries, g_free);
    targets[k] = g_new0(double, space_enriched_unknowns(own_part->whole) + own_part->scalars);
    memcpy(targets[k] + space_enriched_unknowns(own_part->whole),
           move.sources[k] + (size_t)move.from->enriched_dofs * move.from->fields,
           own_part->scalars * sizeof(double));
  }
  move.to = &own_part->whole->view;
  move.targets = targets;
  move.to_moments = moments;
  move.constrained = constrained;
  const rothe_status status =
      own_part->whole->mixed ? mixed_transfer(plugin, &move)
                             : OPERATIONS(rothe_transfer, plugin)->transfer(plugin.self, &move);
  for (int k = 0; k < move.count; k++) {
    rothe_vector *vector = vectors->pdata[k];
    space_clear_absent(own_part->whole, targets[k]);
    vector->entries = subdomain_restrict(own_part, targets[k]);
    vector->count = space_enriched_unknowns(own_part->local) + own_part->scalars;
  }
  return team_agree(status);
}

/* Takes the stepper to the mesh, and its solution and the other vectors with it. */
static rothe_status move_vectors(stepper *steps, const mesh *grid, const GPtrArray *others) {
  const subdomain *own_part = stepper_subdomain(steps);
  g_autoptr(space) from = (space *)space_ref(own_part->whole);
  g_autoptr(GPtrArray) vectors = g_ptr_array_new();
  g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func(g_free);
  g_autofree double *moments = subdomain_gather(
      own_part, discretization_moments(stepper_discretization(steps), stepper_time(steps)));
  g_ptr_array_add(vectors, stepper_solution(steps));
  g_ptr_array_extend(vectors, (GPtrArray *)others, NULL, NULL);
  for (guint k = 0; k < vectors->len; k++) {
    double *entries = g_steal_pointer(&((rothe_vector *)vectors->pdata[k])->entries);
    g_ptr_array_add(sources, subdomain_gather(own_part, entries));
  }
  stepper_set_mesh(steps, grid);
  return transfer(steps, vectors,
                  (rothe_move){.size = sizeof(rothe_move),
                               .from = &from->view,
                               .count = (int)sources->len,
                               .sources = (const double *const *)sources->pdata,
                               .from_moments = moments});
}

static rothe_status move_plainly(stepper *steps, const mesh *grid, const GArray *history) {
  g_autoptr(GPtrArray) vectors = g_ptr_array_new();
  for (guint k = 0; k < history->len; k++)
    g_ptr_array_add(vectors, g_array_index(history, host_vector, k).vector);
  g_autofree double *amounts = stored_amounts(steps);
  ROTHE_TRY(move_vectors(steps, grid, vectors));
  restore_amounts(steps, amounts);
  return ROTHE_OK;
}

/* The surplus of a rest is the estimator's own oscillation. On a finer mesh it would become a wave
   of the solution, and drive the next surplus. */
static rothe_status move_and_settle(stepper *steps, const mesh *grid, const GArray *history,
                                    const GPtrArray *parts) {
  for (guint rest = 1; rest < parts->len; rest += 2)
    drop_surplus(steps, parts->pdata[rest]);
  g_autofree double *amounts = stored_amounts(steps);
  ROTHE_TRY(move_vectors(steps, grid, parts));
  ROTHE_TRY(settle_put_together(steps, history, parts));
  restore_amounts(steps, amounts);
  return ROTHE_OK;
}

rothe_status carry_to(stepper *steps, const mesh *grid, carried what) {
  if (what == CARRY_NOTHING) {
    stepper_set_mesh(steps, grid);
    return ROTHE_OK;
  }
  INVARIANT(grid->view.overlaps);
  g_autoptr(GArray) history = host_history(stepper_setup(steps)->host);
  if (!stepper_system(steps)->advances_surplus)
    drop_stale_surpluses(steps);
  if (what == CARRY_SOLUTION && !stepper_now(steps)->first &&
      follows_derivatives(stepper_model(steps)->stated)) {
    g_autoptr(GPtrArray) parts = g_ptr_array_new_with_free_func((GDestroyNotify)vector_free);
    const rothe_status status = settle_take_apart(steps, history, parts);
    if (status != ROTHE_RETRY)
      return status == ROTHE_OK ? move_and_settle(steps, grid, history, parts) : status;
  }
  ROTHE_TRY(move_plainly(steps, grid, history));
  return what == CARRY_SOLUTION ? restore_consistency(steps, history) : ROTHE_OK;
}
