#include "nodal.h"

#include <glib.h>
#include <math.h>

static const int *dofs_of(const rothe_space *space, int cell) {
  return space->cell_dofs + (size_t)cell * space->enriched_functions;
}

static void copy_cell(const rothe_move *move, int cell, bool *done) {
  const int *from = dofs_of(move->from, move->to->mesh->cell_twin[cell]),
            *to = dofs_of(move->to, cell);
  const int fields = move->to->fields;
  for (int i = 0; i < move->to->enriched_functions; done[to[i++]] = true)
    for (int k = 0; !done[to[i]] && k < move->count; k++)
      for (int f = 0; f < fields; f++)
        move->targets[k][to[i] * fields + f] = move->sources[k][from[i] * fields + f];
}

/* The old basis at a reference point of a new cell. Returns the old cell's functions. */
static const int *old_basis(const rothe_move *move, int cell, const double reference[3],
                            double *basis) {
  double point[3], old_reference[3];
  rothe_mesh_to_physical(move->to->mesh, cell, reference, point);
  const int old =
      rothe_mesh_locate_old(move->to->mesh, cell, move->from->mesh, point, old_reference);
  rothe_space_basis(move->from, old_reference, basis, NULL);
  return dofs_of(move->from, old);
}

static double combine(int count, const double *basis, const int *dofs, const double *field,
                      int fields) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += basis[i] * field[dofs[i] * fields];
  return sum;
}

/* `samples` holds each node's value for each source and field, and `sampled` says which are known.
 */
static void sample_cell(const rothe_move *move, int cell, bool *sampled, double *samples) {
  const int fields = move->to->fields, count = move->to->enriched_functions;
  const int *dofs = dofs_of(move->to, cell);
  double basis[ROTHE_MAX_FUNCTIONS];
  for (int node = 0; node < count; sampled[dofs[node++]] = true) {
    if (sampled[dofs[node]])
      continue;
    const int *old = old_basis(move, cell, move->to->nodes[node], basis);
    double *values = samples + (size_t)dofs[node] * move->count * fields;
    for (int k = 0; k < move->count; k++)
      for (int f = 0; f < fields; f++)
        *values++ = combine(count, basis, old, move->sources[k] + f, fields);
  }
}

static void fit_cell(const rothe_move *move, int cell, const bool *done, const double *samples) {
  const int fields = move->to->fields, count = move->to->enriched_functions;
  const int *dofs = dofs_of(move->to, cell), columns = move->count * fields;
  double values[ROTHE_MAX_FUNCTIONS], fitted[ROTHE_MAX_FUNCTIONS];
  for (int column = 0; column < columns; column++) {
    for (int node = 0; node < count; node++)
      values[node] = samples[(size_t)dofs[node] * columns + column];
    rothe_space_fit(move->to, values, fitted);
    for (int i = 0; i < count; i++)
      if (!done[dofs[i]])
        move->targets[column / fields][dofs[i] * fields + column % fields] = fitted[i];
  }
}

void transfer_interpolate(const rothe_move *move) {
  const rothe_mesh *mesh = move->to->mesh;
  const size_t dofs = move->to->enriched_dofs;
  g_autofree bool *copied = g_new0(bool, dofs);
  g_autofree bool *sampled = g_new0(bool, dofs);
  g_autofree double *samples = g_new0(double, dofs * move->count * move->to->fields);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (mesh->cell_twin[cell] >= 0)
      copy_cell(move, cell, copied);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (mesh->cell_twin[cell] < 0) {
      sample_cell(move, cell, sampled, samples);
      fit_cell(move, cell, copied, samples);
    }
}

/* Adds, for the free vertices of a cell, the change of the solution at a point that is no node. */
static void add_change(const rothe_move *move, int cell, const double *probe,
                       const double *new_basis, double *shares) {
  const int fields = move->to->fields, count = move->to->functions, *dofs = dofs_of(move->to, cell);
  double basis[ROTHE_MAX_FUNCTIONS];
  const int *old = old_basis(move, cell, probe, basis);
  for (int f = 0; f < fields; f++) {
    const double change = fabs(combine(count, new_basis, dofs, move->targets[0] + f, fields) -
                               combine(count, basis, old, move->sources[0] + f, fields));
    for (int corner = 0; corner < move->to->mesh->corners; corner++)
      if (!move->constrained[dofs[corner] * fields + f])
        shares[dofs[corner] * fields + f] += change;
  }
}

static double amount(const rothe_space *space, const double *moments, const double *u, int field) {
  double sum = 0;
  for (int at = field; at < space->dofs * space->fields; at += space->fields)
    sum += moments[at] * u[at];
  return sum;
}

void transfer_conserve(const rothe_move *move) {
  const rothe_space *to = move->to;
  const int unknowns = to->dofs * to->fields, dimension = to->mesh->dimension;
  const double probe[3] = {0.31, dimension > 1 ? 0.23 : 0, dimension > 2 ? 0.19 : 0};
  g_autofree double *shares = g_new0(double, unknowns);
  double basis[ROTHE_MAX_FUNCTIONS];
  rothe_space_basis(to, probe, basis, NULL);
  for (int cell = 0; cell < to->mesh->cell_count; cell++)
    if (to->mesh->cell_twin[cell] < 0)
      add_change(move, cell, probe, basis, shares);
  for (int f = 0; f < to->fields; f++) {
    const double total = amount(to, move->to_moments, shares, f);
    /* Changes at the level of rounding say nothing about where the amount went. */
    if (!(fabs(total) > 1e-14 * fabs(amount(to, move->to_moments, move->targets[0], f))))
      continue;
    for (int k = 0; k < move->count; k++) {
      const double missing = amount(move->from, move->from_moments, move->sources[k], f) -
                             amount(to, move->to_moments, move->targets[k], f);
      for (int at = f; at < unknowns; at += to->fields)
        move->targets[k][at] += missing * (shares[at] / total);
    }
  }
}
