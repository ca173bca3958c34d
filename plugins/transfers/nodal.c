#include "nodal.h"

#include "../common/quad.h"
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
  size_t width;          /* of a row: a column for each source and field, in whole quads */
  double *samples;       /* a row for each node */
  const double *fit;     /* at i * functions + node: the share of a node's value in coefficient i */
} interpolation;

/* out = the sum of weights[i] times row `which[i]`, or row i without that list. */
INLINED void combine_rows(int count, const double *weights, const double *rows, const int *which,
                          size_t width, double *out) {
  for (size_t column = 0; column < width; column += 4) {
    quad sums[2] = {{0}};
    int i = 0;
    for (; i + 2 <= count; i += 2)
      for (int half = 0; half < 2; half++)
        sums[half] +=
            weights[i + half] * QUAD(rows + (which ? which[i + half] : i + half) * width + column);
    if (i < count)
      sums[0] += weights[i] * QUAD(rows + (which ? which[i] : i) * width + column);
    QUAD(out + column) = sums[0] + sums[1];
  }
}

static void gather_old_cell(const interpolation *job, const int *dofs, double *rows) {
  const rothe_move *move = job->move;
  const int fields = move->to->fields;
  for (int k = 0; k < move->count; k++)
    for (int f = 0; f < fields; f++)
      for (int i = 0; i < move->to->enriched_functions; i++)
        rows[i * job->width + k * fields + f] = move->sources[k][dofs[i] * fields + f];
}

CLONED static void sample_cells(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const interpolation *job = data;
  const rothe_move *move = job->move;
  const int count = move->to->enriched_functions, *gathered = NULL;
  g_autofree double *rows = g_new0(double, count * job->width);
  double basis[ROTHE_MAX_FUNCTIONS];
  for (const int *cell = job->cells + first; cell < job->cells + last; cell++)
    for (int node = 0; node < count; node++) {
      const int dof = dofs_of(move->to, *cell)[node];
      if (job->sampler[dof] != *cell)
        continue;
      const int *old = old_basis(move, *cell, move->to->nodes[node], basis);
      if (old != gathered)
        gather_old_cell(job, old, rows);
      gathered = old;
      combine_rows(count, basis, rows, NULL, job->width, job->samples + dof * job->width);
    }
}

CLONED static void fit_cells(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const interpolation *job = data;
  const rothe_move *move = job->move;
  const int fields = move->to->fields, count = move->to->enriched_functions;
  g_autofree double *fitted = g_new0(double, job->width);
  for (const int *cell = job->cells + first; cell < job->cells + last; cell++)
    for (int i = 0; i < count; i++) {
      const int *dofs = dofs_of(move->to, *cell);
      if (job->fitter[dofs[i]] != *cell)
        continue;
      combine_rows(count, job->fit + i * count, job->samples, dofs, job->width, fitted);
      for (int k = 0; k < move->count; k++)
        for (int f = 0; f < fields; f++)
          move->targets[k][dofs[i] * fields + f] = fitted[k * fields + f];
    }
}

static double *fitting_matrix(const rothe_space *space) {
  const int count = space->enriched_functions;
  double *fit = g_new(double, (size_t)count *count);
  double values[ROTHE_MAX_FUNCTIONS] = {0}, coefficients[ROTHE_MAX_FUNCTIONS];
  for (int node = 0; node < count; values[node++] = 0) {
    values[node] = 1;
    rothe_space_fit(space, values, coefficients);
    for (int i = 0; i < count; i++)
      fit[i * count + node] = coefficients[i];
  }
  return fit;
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
  const size_t width = (columns + 3) / 4 * 4;
  g_autofree double *samples = g_new(double, dofs *width);
  g_autofree double *fit = fitting_matrix(move->to);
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
  interpolation job = {move, changed, sampler, fitter, width, samples, fit};
  rothe_parallel(count, (double)size * size * (columns / 4.0 + 10), sample_cells, &job);
  rothe_parallel(count, (double)size * size * columns / 4, fit_cells, &job);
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
  const int step = space->fields, end = space->dofs * step;
  double sums[4] = {0};
  int at = field;
  for (; at + 3 * step < end; at += 4 * step)
    for (int k = 0; k < 4; k++)
      sums[k] += moments[at + k * step] * u[at + k * step];
  for (; at < end; at += step)
    sums[0] += moments[at] * u[at];
  return TOTAL(sums);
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
    for (int at = f; at < unknowns; at += to->fields)
      shares[at] /= total;
    for (int k = 0; k < move->count; k++) {
      const double missing = amount(move->from, move->from_moments, move->sources[k], f) -
                             amount(to, move->to_moments, move->targets[k], f);
      for (int at = f; at < unknowns; at += to->fields)
        move->targets[k][at] += missing * shares[at];
    }
  }
}
