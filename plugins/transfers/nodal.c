#include "nodal.h"

#include <glib.h>
#include <math.h>
#include <rothe/threads.h>
#include <string.h>

enum { UNCLAIMED = -1, COPIED = -2 };

static const int *dofs_of(const rothe_space *space, int cell) {
  return space->cell_dofs + (size_t)cell * space->enriched_functions;
}

static void copy_cell(const rothe_move *move, int cell, int *fitter) {
  const int *from = dofs_of(move->from, move->to->mesh->cell_twin[cell]),
            *to = dofs_of(move->to, cell);
  const int fields = move->to->fields;
  for (int i = 0; i < move->to->enriched_functions; fitter[to[i++]] = COPIED)
    for (int k = 0; fitter[to[i]] != COPIED && k < move->count; k++)
      for (int f = 0; f < fields; f++)
        move->targets[k][to[i] * fields + f] = move->sources[k][from[i] * fields + f];
}

/* The old basis at a reference point of a new cell. Returns the old cell's functions. */
static const int *old_basis(const rothe_move *move, int cell, const double reference[3],
                            double *basis) {
  double point[3], old_reference[3];
  rothe_mesh_to_physical(move->to->mesh->straight, cell, reference, point);
  const int old = rothe_mesh_locate_old(move->to->mesh->straight, cell, move->from->mesh->straight,
                                        point, old_reference);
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

/* Each node is sampled, and each coefficient fitted, by the first changed cell that has it. */
typedef struct interpolation {
  const rothe_move *move;
  const int *cells;
  int *sampler, *fitter; /* for each function: that cell; a copied coefficient is not fitted */
  double *samples;       /* each node's value for each source and field */
} interpolation;

static void sample_cells(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const interpolation *job = data;
  const rothe_move *move = job->move;
  const int fields = move->to->fields, count = move->to->enriched_functions;
  double basis[ROTHE_MAX_FUNCTIONS];
  for (const int *cell = job->cells + first; cell < job->cells + last; cell++)
    for (int node = 0; node < count; node++) {
      const int dof = dofs_of(move->to, *cell)[node];
      if (job->sampler[dof] != *cell)
        continue;
      const int *old = old_basis(move, *cell, move->to->nodes[node], basis);
      double *values = job->samples + (size_t)dof * move->count * fields;
      for (int k = 0; k < move->count; k++)
        for (int f = 0; f < fields; f++)
          *values++ = combine(count, basis, old, move->sources[k] + f, fields);
    }
}

static void fit_cells(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const interpolation *job = data;
  const rothe_move *move = job->move;
  const int fields = move->to->fields, count = move->to->enriched_functions;
  const int columns = move->count * fields;
  double values[ROTHE_MAX_FUNCTIONS], fitted[ROTHE_MAX_FUNCTIONS];
  for (const int *cell = job->cells + first; cell < job->cells + last; cell++)
    for (int column = 0; column < columns; column++) {
      const int *dofs = dofs_of(move->to, *cell);
      double *target = move->targets[column / fields] + column % fields;
      for (int node = 0; node < count; node++)
        values[node] = job->samples[(size_t)dofs[node] * columns + column];
      rothe_space_fit(move->to, values, fitted);
      for (int i = 0; i < count; i++)
        if (job->fitter[dofs[i]] == *cell)
          target[dofs[i] * fields] = fitted[i];
    }
}

static int *unclaimed(size_t count) {
  return memset(g_new(int, count), UNCLAIMED, count * sizeof(int));
}

void transfer_interpolate(const rothe_move *move) {
  const rothe_mesh *mesh = move->to->mesh;
  const size_t dofs = move->to->enriched_dofs;
  const int size = move->to->enriched_functions, columns = move->count * move->to->fields;
  g_autofree int *changed = g_new(int, mesh->cell_count);
  g_autofree int *sampler = unclaimed(dofs);
  g_autofree int *fitter = unclaimed(dofs);
  g_autofree double *samples = g_new(double, dofs *columns);
  int count = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (mesh->cell_twin[cell] >= 0)
      copy_cell(move, cell, fitter);
    else
      changed[count++] = cell;
  for (int k = count - 1; k >= 0; k--)
    for (int i = 0; i < size; i++) {
      const int dof = dofs_of(move->to, changed[k])[i];
      sampler[dof] = changed[k];
      fitter[dof] = fitter[dof] == COPIED ? COPIED : changed[k];
    }
  interpolation job = {move, changed, sampler, fitter, samples};
  rothe_parallel(count, (double)size * size * (columns + 10), sample_cells, &job);
  rothe_parallel(count, (double)size * size * columns, fit_cells, &job);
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
