/* The plugin works between the uniform spaces of the highest degree, and the functions that a new
   cell lacks are then dropped. That changes the amounts, so they are restored here, and the plugin
   is given moments of zero. */
#include "stepping/mixed_transfer.h"

#include "fem/mixed_space.h"
#include <math.h>

/* Changes below this part of the amount say nothing about where it went. */
static const double rounding = 1e-14;

static double amount(const rothe_space *view, const double *moments, const double *u, int field) {
  double sum = 0;
  for (int at = field; at < view->dofs * view->fields; at += view->fields)
    sum += moments[at] * u[at];
  return sum;
}

/* How far u has changed in a cell. One that has stayed has gained or lost whole functions, and a
   new one differs from the old ones by about their surplus and its own. */
static double change_in(const rothe_move *move, int cell, int field) {
  const space *from = (const space *)move->from, *to = (const space *)move->to;
  const rothe_mesh *grid = to->view.mesh;
  const int twin = grid->cell_twin[cell], fields = to->view.fields;
  const int *old =
      space_test_dofs(from, twin >= 0 ? twin : grid->overlaps[grid->overlap_start[cell]]);
  const int *new = space_test_dofs(to, cell);
  const int old_void = space_void_dof(from), new_void = space_void_dof(to);
  double sum = 0;
  for (int i = grid->corners; i < to->stride; i++) {
    const double before = fabs(move->sources[0][old[i] * fields + field]);
    const double after = fabs(move->targets[0][new[i] * fields + field]);
    if (twin < 0)
      sum += (old[i] > old_void) * before + (new[i] > new_void) * after;
    else if ((old[i] < old_void) != (new[i] < new_void))
      sum += before;
  }
  return sum;
}

/* For each free vertex, the changes in its cells; or else just whether it is in a new cell. */
static void find_shares(const rothe_move *move, int field, bool by_change, double *shares) {
  const space *to = (const space *)move->to;
  const rothe_mesh *grid = to->view.mesh;
  for (int cell = 0; cell < grid->cell_count; cell++) {
    const double change = by_change ? change_in(move, cell, field) : grid->cell_twin[cell] < 0;
    for (int corner = 0; corner < grid->corners; corner++) {
      const int row = space_cell_dofs(to, cell)[corner] * to->view.fields + field;
      shares[row] += move->constrained[row] ? 0 : change;
    }
  }
}

static void conserve(const rothe_move *move, int field, double *shares) {
  const rothe_space *to = move->to;
  const double noise = rounding * fabs(amount(to, move->to_moments, move->targets[0], field));
  find_shares(move, field, true, shares);
  if (!(fabs(amount(to, move->to_moments, shares, field)) > noise))
    find_shares(move, field, false, shares);
  const double total = amount(to, move->to_moments, shares, field);
  for (int k = 0; total != 0 && k < move->count; k++) {
    const double missing = amount(move->from, move->from_moments, move->sources[k], field) -
                           amount(to, move->to_moments, move->targets[k], field);
    for (int at = field; at < to->dofs * to->fields; at += to->fields)
      move->targets[k][at] += missing * (shares[at] / total);
  }
}

rothe_status mixed_transfer(rothe_instance plugin, const rothe_move *move) {
  const space *from = (const space *)move->from, *to = (const space *)move->to;
  const int count = space_enriched_unknowns(space_uniform(to));
  g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func(g_free);
  g_autoptr(GPtrArray) targets = g_ptr_array_new_with_free_func(g_free);
  g_autofree double *zeros =
      g_new0(double, MAX(count, space_enriched_unknowns(space_uniform(from))));
  g_autofree bool *constrained = g_new(bool, count);
  for (int row = 0; row < count; row++)
    constrained[row] = move->constrained[space_row_of(to, row)];
  for (int k = 0; k < move->count; k++) {
    g_ptr_array_add(sources, space_spread(from, move->sources[k], true));
    g_ptr_array_add(targets, g_new0(double, count));
  }
  const rothe_move uniform = {.size = sizeof uniform,
                              .from = &space_uniform(from)->view,
                              .to = &space_uniform(to)->view,
                              .count = move->count,
                              .sources = (const double *const *)sources->pdata,
                              .targets = (double *const *)targets->pdata,
                              .from_moments = zeros,
                              .to_moments = zeros,
                              .constrained = constrained};
  ROTHE_TRY(((const rothe_transfer *)plugin.descriptor)->transfer(plugin.self, &uniform));
  for (int k = 0; k < move->count; k++)
    space_collect(to, targets->pdata[k], move->targets[k]);
  g_autofree double *shares = g_new0(double, space_unknowns(to));
  for (int f = 0; f < to->view.fields; f++)
    conserve(move, f, shares);
  return ROTHE_OK;
}
