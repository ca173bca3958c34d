/* The L2 projection of u + e on the new enriched space, with interpolated Dirichlet values. It is
   found as the interpolant plus the projection of what that misses, which is nothing in a cell that
   lies within one old cell. On a curved mesh it is that of the straight cells, whose norm is
   equivalent. */
#include "intersection.h"
#include "mass.h"
#include "nodal.h"
#include <glib.h>

typedef struct projection {
  const rothe_move *move;
  double *loads; /* by field, then source, then new basis function */
  bool loaded;
} projection;

static double *load_of(const projection *self, int field, int source) {
  const rothe_move *move = self->move;
  return self->loads + (size_t)(field * move->count + source) * move->to->enriched_dofs;
}

/* Tests the interpolation error at one point against the new basis. */
static void add_point(void *data, const intersection *cells, const double in_new[3],
                      const double in_old[3], double weight) {
  projection *self = data;
  const rothe_move *move = self->move;
  const int count = move->to->enriched_functions, fields = move->to->fields;
  const int *new_dofs = move->to->cell_dofs + (size_t)cells->new_cell * count;
  const int *old_dofs = move->from->cell_dofs + (size_t)cells->old_cell * count;
  double new_basis[ROTHE_MAX_FUNCTIONS], old_basis[ROTHE_MAX_FUNCTIONS];
  rothe_space_basis(move->to, in_new, new_basis, NULL);
  rothe_space_basis(move->from, in_old, old_basis, NULL);
  for (int f = 0; f < fields; f++)
    for (int k = 0; k < move->count; k++) {
      double error = 0, *load = load_of(self, f, k);
      for (int i = 0; i < count; i++)
        error += old_basis[i] * move->sources[k][old_dofs[i] * fields + f] -
                 new_basis[i] * move->targets[k][new_dofs[i] * fields + f];
      for (int i = 0; i < count; i++)
        load[new_dofs[i]] += weight * error * new_basis[i];
    }
  self->loaded = true;
}

static void find_loads(projection *self) {
  const rothe_space *to = self->move->to;
  const rothe_mesh *mesh = to->mesh->straight;
  intersection cells = {
      .new_mesh = mesh,
      .old_mesh = self->move->from->mesh->straight,
      .rule = rothe_gauss_rule(ROTHE_SIMPLEX, mesh->dimension, 2 * to->enriched_degree),
      .visit = add_point,
      .data = self};
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int first = mesh->overlap_start[cell], end = mesh->overlap_start[cell + 1];
    if (mesh->cell_twin[cell] >= 0 || end - first == 1)
      continue;
    cells.new_cell = cell;
    for (int k = first; k < end; k++) {
      cells.old_cell = mesh->overlaps[k];
      intersection_integrate(&cells);
    }
  }
}

static bool constrained_alike(const rothe_move *move, int field, int other) {
  const int fields = move->to->fields;
  for (int at = 0; at < move->to->enriched_dofs * fields; at += fields)
    if (move->constrained[at + field] != move->constrained[at + other])
      return false;
  return true;
}

/* Successive fields with the same Dirichlet unknowns share a factorisation. */
static rothe_status add_corrections(const projection *self) {
  const rothe_move *move = self->move;
  const int fields = move->to->fields;
  for (int first = 0, end = 1; end <= fields; end++)
    if (end == fields || !constrained_alike(move, first, end)) {
      ROTHE_TRY(mass_solve(move->to, move->constrained + first, (end - first) * move->count,
                           load_of(self, first, 0)));
      first = end;
    }
  for (int f = 0; f < fields; f++)
    for (int k = 0; k < move->count; k++)
      for (int dof = 0; dof < move->to->enriched_dofs; dof++)
        move->targets[k][dof * fields + f] += load_of(self, f, k)[dof];
  return ROTHE_OK;
}

static rothe_status transfer(void *state, const rothe_move *move) {
  (void)state;
  g_autofree double *loads =
      g_new0(double, (size_t)move->to->enriched_dofs * move->to->fields * move->count);
  projection self = {.move = move, .loads = loads};
  transfer_interpolate(move);
  find_loads(&self);
  if (self.loaded)
    ROTHE_TRY(add_corrections(&self));
  /* By itself it conserves only u + e, at capacity 1 and without Dirichlet values. */
  transfer_conserve(move);
  return ROTHE_OK;
}

ROTHE_API const rothe_transfer rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_transfer, ROTHE_TRANSFER, "projection"),
               .summary = "the L2 projection, integrated exactly; conserves each field",
               .licence = "GPL-2.0-or-later", .refuses = ROTHE_PARTIAL_FIELDS},
    .transfer = transfer};
