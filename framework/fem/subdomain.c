#include "fem/subdomain.h"

#include "mesh/partition.h"
#include "ranks/team.h"
#include <math.h>
#include <string.h>

static int *dof_owners(const space *whole, const int *cell_owners) {
  const rothe_space *view = &whole->view;
  int *owners = g_new(int, view->enriched_dofs);
  for (int dof = 0; dof < view->enriched_dofs; dof++)
    owners[dof] = G_MAXINT;
  for (int cell = 0; cell < view->mesh->cell_count; cell++)
    for (int i = 0; i < view->enriched_functions; i++) {
      int *owner = &owners[space_cell_dofs(whole, cell)[i]];
      *owner = MIN(*owner, cell_owners[cell]);
    }
  return owners;
}

/* Turns counts, held one place too high, into the starts of the groups. */
static void accumulate(int *start) {
  for (int rank = 0; rank < team_size(); rank++)
    start[rank + 1] += start[rank];
}

/* Numbers the held functions among [first, last) from `base`: the own ones, and then the copies by
   owner, each group in the whole space's order. Fills in where each owner's copies start, and
   returns how many are own. */
static int number_locally(subdomain *self, const int *owners, int first, int last, int base,
                          int *copy_start) {
  const int rank = team_rank();
  int own = 0;
  for (int dof = first; dof < last; dof++) {
    own += owners[dof] == rank;
    copy_start[owners[dof] + 1] += owners[dof] != rank && self->local_dofs[dof] >= 0;
  }
  accumulate(copy_start);
  g_autofree int *next = g_memdup2(copy_start, team_size() * sizeof(int));
  next[rank] = -own;
  for (int dof = first; dof < last; dof++)
    if (self->local_dofs[dof] >= 0)
      self->local_dofs[dof] = base + own + next[owners[dof]]++;
  return own;
}

static void build_local_space(subdomain *self, const int *owners, int cell_count) {
  const rothe_space *view = &self->whole->view;
  g_autofree int *surplus_start = g_new0(int, team_size() + 1);
  self->local_dofs = memset(g_new(int, view->enriched_dofs), -1, view->enriched_dofs * sizeof(int));
  for (int k = 0; k < cell_count; k++)
    for (int i = 0; i < view->enriched_functions; i++)
      self->local_dofs[space_cell_dofs(self->whole, self->cells[k])[i]] = 0;
  self->share.own_dofs = number_locally(self, owners, 0, view->dofs, 0, self->copy_start);
  const int plain = self->share.own_dofs + self->copy_start[team_size()];
  self->own_surplus =
      number_locally(self, owners, view->dofs, view->enriched_dofs, plain, surplus_start);
  const int enriched = plain + self->own_surplus + surplus_start[team_size()];
  self->dofs = g_new(int, enriched);
  for (int dof = 0; dof < view->enriched_dofs; dof++)
    if (self->local_dofs[dof] >= 0)
      self->dofs[self->local_dofs[dof]] = dof;
  g_autoptr(mesh) grid = (mesh *)mesh_extract(self->whole->grid, cell_count, self->cells);
  self->local = space_part(self->whole, grid, self->cells, self->local_dofs, &self->share);
}

static int *solver_numbers(const subdomain *self, const int *owners) {
  g_autofree int *next = g_new0(int, team_size() + 1);
  int *numbers = g_new(int, self->local->view.dofs);
  for (int dof = 0; dof < self->whole->view.dofs; dof++)
    next[owners[dof] + 1]++;
  accumulate(next);
  for (int dof = 0; dof < self->whole->view.dofs; next[owners[dof++]]++)
    if (self->local_dofs[dof] >= 0)
      numbers[self->local_dofs[dof]] = next[owners[dof]];
  return numbers;
}

/* Tells each owner which of its functions have copies here. */
static void plan_updates(subdomain *self) {
  const int ranks = team_size(), fields = self->whole->view.fields;
  g_autofree int *counts = g_new(int, ranks);
  for (int rank = 0; rank < ranks; rank++)
    counts[rank] = self->copy_start[rank + 1] - self->copy_start[rank];
  team_network()->trade_counts(counts, self->send_start + 1);
  accumulate(self->send_start);
  g_autofree double *wanted = g_new(double, self->copy_start[ranks]);
  for (int k = 0; k < self->copy_start[ranks]; k++)
    wanted[k] = self->dofs[self->share.own_dofs + k];
  self->outgoing = g_new(double, (size_t)self->send_start[ranks] * fields);
  team_network()->trade((parcels){wanted, self->copy_start},
                        (parcels){self->outgoing, self->send_start});
  self->sent = g_new(int, self->send_start[ranks]);
  for (int k = 0; k < self->send_start[ranks]; k++)
    self->sent[k] = self->local_dofs[(int)self->outgoing[k]];
  for (int rank = 0; rank <= ranks; rank++) {
    self->send_start[rank] *= fields;
    self->copy_start[rank] *= fields;
  }
}

/* The sum of the speeds along an axis in some cells at the start, as far as they are given. */
static double flow_along(const model *weak, int axis) {
  const rothe_mesh *view = &weak->grid->view;
  sample_point points[64];
  double speeds[G_N_ELEMENTS(points)], sum = 0;
  for (size_t k = 0; k < G_N_ELEMENTS(points); k++) {
    const int cell = (int)(fmod(0.618034 * (double)k, 1) * view->cell_count);
    points[k].part = weak->grid->cell_part[cell];
    mesh_centre(view, cell, ~0U, points[k].position);
  }
  for (int f = 0; f < weak->fields; f++) {
    const expr *velocity = weak->equations[f].velocity[axis];
    if (velocity->uses & (USES_FIELD | USES_CALL))
      continue;
    g_autoptr(sampler) speed = sampler_new(velocity);
    sampler_run(speed, weak->stated->start, G_N_ELEMENTS(points), points, speeds);
    for (size_t k = 0; k < G_N_ELEMENTS(points); k++)
      sum += fabs(speeds[k]);
  }
  return sum;
}

/* An iterative solver pays for each cut that the flow crosses, so the weakest flow is cut first. */
static void order_axes(const model *weak, int axes[3]) {
  double flows[3];
  for (int axis = 0; axis < weak->grid->view.dimension; axis++) {
    int place = axis;
    flows[axis] = flow_along(weak, axis);
    for (; place > 0 && flows[axis] <= flows[axes[place - 1]]; place--)
      axes[place] = axes[place - 1];
    axes[place] = axis;
  }
}

static void divide(subdomain *self, const model *weak) {
  int axes[3] = {0};
  order_axes(weak, axes);
  const rothe_mesh *view = self->whole->view.mesh;
  g_autofree int *cell_owners = mesh_partition(&weak->grid->view, view, axes, team_size());
  g_autofree int *owners = dof_owners(self->whole, cell_owners);
  GArray *cells = partition_cells(view, cell_owners, team_rank(), &self->share.own_cells);
  const int cell_count = (int)cells->len;
  self->cells = (int *)g_array_free(cells, FALSE);
  self->send_start = g_new0(int, team_size() + 1);
  self->copy_start = g_new0(int, team_size() + 1);
  build_local_space(self, owners, cell_count);
  self->share.numbers = solver_numbers(self, owners);
  plan_updates(self);
}

subdomain *subdomain_new(const model *weak, const space *whole) {
  const rothe_space *view = &whole->view;
  subdomain *self = g_new(subdomain, 1);
  *self = (subdomain){.share = {.size = sizeof self->share,
                                .communicator = team_communicator(),
                                .own_cells = view->mesh->cell_count,
                                .own_dofs = view->dofs,
                                .all_dofs = view->dofs},
                      .whole = space_ref(whole),
                      .scalars = weak->scalars,
                      .own_surplus = view->enriched_dofs - view->dofs};
  if (team_size() > 1)
    divide(self, weak);
  else
    self->local = space_ref(whole);
  return self;
}

void subdomain_free(subdomain *self) {
  if (!self)
    return;
  space_unref(self->whole);
  space_unref(self->local);
  const void *blocks[] = {self->cells,      self->dofs,          self->local_dofs,
                          self->sent,       self->outgoing,      self->send_start,
                          self->copy_start, self->share.numbers, self};
  for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++)
    g_free((void *)blocks[i]);
}

GArray *subdomain_rim(const subdomain *self) {
  const rothe_space *view = &self->local->view;
  GArray *rows = g_array_new(FALSE, FALSE, sizeof(int));
  if (!self->cells)
    return rows;
  g_autofree bool *inner = g_new0(bool, view->enriched_dofs);
  for (size_t at = 0; at < (size_t)self->share.own_cells * view->enriched_functions; at++)
    inner[view->cell_dofs[at]] = true;
  for (int row = space_unknowns(self->local); row < space_enriched_unknowns(self->local); row++)
    if (!inner[row / view->fields])
      g_array_append_val(rows, row);
  return rows;
}

void subdomain_update(const subdomain *self, double *entries) {
  const size_t fields = self->whole->view.fields;
  if (!self->cells)
    return;
  for (size_t at = 0; at < (size_t)self->send_start[team_size()]; at++)
    self->outgoing[at] = entries[self->sent[at / fields] * fields + at % fields];
  team_network()->trade((parcels){self->outgoing, self->send_start},
                        (parcels){entries + self->share.own_dofs * fields, self->copy_start});
}

/* Each entry is zero on all ranks but one, so the sum is exact. */
double *subdomain_gather(const subdomain *self, double *local_entries) {
  const size_t fields = self->whole->view.fields, count = space_enriched_unknowns(self->whole);
  if (!self->cells)
    return local_entries;
  double *whole = g_new0(double, count + self->scalars);
  memcpy(whole + count, local_entries + space_enriched_unknowns(self->local),
         self->scalars * sizeof *whole);
  for (int dof = 0; dof < self->local->view.enriched_dofs; dof++)
    if (subdomain_owns(self, dof))
      memcpy(whole + self->dofs[dof] * fields, local_entries + dof * fields,
             fields * sizeof *whole);
  g_free(local_entries);
  team_sum(count, whole);
  return whole;
}

double *subdomain_whole_copy(const subdomain *self, const double *local_entries) {
  return subdomain_gather(
      self, g_memdup2(local_entries,
                      (space_enriched_unknowns(self->local) + self->scalars) * sizeof(double)));
}

double *subdomain_restrict(const subdomain *self, double *whole_entries) {
  const size_t fields = self->whole->view.fields;
  if (!self->cells)
    return whole_entries;
  double *local = g_new(double, space_enriched_unknowns(self->local) + self->scalars);
  memcpy(local + space_enriched_unknowns(self->local),
         whole_entries + space_enriched_unknowns(self->whole), self->scalars * sizeof *local);
  for (int dof = 0; dof < self->local->view.enriched_dofs; dof++)
    memcpy(local + dof * fields, whole_entries + self->dofs[dof] * fields, fields * sizeof *local);
  g_free(whole_entries);
  return local;
}

double *subdomain_gather_cells(const subdomain *self, double *local_values) {
  const size_t fields = self->whole->view.fields;
  const size_t count = fields * self->whole->view.mesh->cell_count;
  if (!self->cells)
    return local_values;
  double *whole = g_new0(double, count);
  for (int cell = 0; cell < self->share.own_cells; cell++)
    memcpy(whole + self->cells[cell] * fields, local_values + cell * fields,
           fields * sizeof *whole);
  g_free(local_values);
  team_sum(count, whole);
  return whole;
}

void rothe_share_update(const rothe_share *share, double *entries) {
  if (share)
    subdomain_update((const subdomain *)share, entries);
}

void rothe_share_sum(const rothe_share *share, int count, double *values) {
  team_sum(share ? count : 0, values);
}

void rothe_share_maximum(const rothe_share *share, int count, double *values) {
  team_maximum(share ? count : 0, values);
}
