#include "fem/mixed_space.h"

#include "base/memory.h"
#include <string.h>

typedef enum role { PLAIN, SURPLUS, UNUSED } role;

/* On an interval one more function is blind to errors of the other parity, so there are two. */
static int surplus_degrees(const rothe_space *view) {
  return view->enriched_degree == view->degree ? 0 : view->mesh->dimension == 1 ? 2 : 1;
}

static int first_copy(const space *uniform, int dof) {
  int first = dof;
  for (int copy = space_next_copy(uniform, dof); copy != dof; copy = space_next_copy(uniform, copy))
    first = MIN(first, copy);
  return first;
}

/* For each function of the uniform space. The caller frees the array. */
static unsigned char *find_roles(const space *uniform, const int *origin) {
  const rothe_space *view = &uniform->view;
  const int beyond = surplus_degrees(view);
  g_autofree unsigned char *highest = g_new0(unsigned char, view->enriched_dofs);
  g_autofree unsigned char *of_origin =
      g_new0(unsigned char, (size_t)view->mesh->cell_count * uniform->stride);
  g_autofree int *origins = g_new(int, view->enriched_dofs);
  unsigned char *roles = g_new(unsigned char, view->enriched_dofs);
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    const int *dofs = space_cell_dofs(uniform, cell);
    for (int i = 0; i < view->enriched_functions; i++)
      highest[dofs[i]] = MAX(highest[dofs[i]], view->cell_degree[cell]);
  }
  for (int dof = 0; dof < view->enriched_dofs; dof++) {
    origins[dof] = origin ? origin[dof] : first_copy(uniform, dof);
    of_origin[origins[dof]] = MAX(of_origin[origins[dof]], highest[dof]);
  }
  for (int dof = 0; dof < view->enriched_dofs; dof++) {
    const int excess = view->dof_degree[dof] - of_origin[origins[dof]];
    roles[dof] = excess <= 0 ? PLAIN : excess <= beyond ? SURPLUS : UNUSED;
  }
  return roles;
}

/* The functions keep their order, so neighbours stay close in memory. */
static void number_functions(space *functions, mixture *self, const unsigned char *roles) {
  const int count = self->uniform->view.enriched_dofs;
  int next = 0;
  self->places = g_new(int, count);
  for (int dof = 0; dof < count; dof++)
    self->places[dof] = roles[dof] == PLAIN ? next++ : -1;
  self->void_dof = next++;
  functions->view.dofs = next;
  for (int dof = 0; dof < count; dof++)
    if (roles[dof] != PLAIN)
      self->places[dof] = roles[dof] == SURPLUS ? next++ : self->void_dof;
  functions->view.enriched_dofs = next;
}

static void list_functions(space *functions, mixture *self) {
  const rothe_space *uniform = &self->uniform->view;
  const size_t size = uniform->enriched_functions, count = size * uniform->mesh->cell_count;
  int *plain = g_new(int, count), *surplus = g_new(int, count), *both = g_new(int, count);
  const int none = self->void_dof;
  self->cell_tier = g_new(unsigned char, uniform->mesh->cell_count);
  for (int cell = 0; cell < uniform->mesh->cell_count; cell++) {
    size_t last = 0;
    for (size_t i = 0, at = cell * size; i < size; i++, at++) {
      const int dof = both[at] = self->places[uniform->cell_dofs[at]];
      plain[at] = MIN(dof, none);
      surplus[at] = MAX(dof, none);
      last = dof < none ? i : last;
    }
    self->cell_tier[cell] = (unsigned char)functions->basis->functions[last].degree;
  }
  functions->view.cell_dofs = plain;
  self->lists[0] = surplus;
  self->lists[1] = both;
}

static void describe_functions(space *functions, const mixture *self) {
  const rothe_space *uniform = &self->uniform->view;
  rothe_space *view = &functions->view;
  int *vertex_dof = g_new(int, view->mesh->vertex_count);
  unsigned char *degrees = g_new(unsigned char, view->enriched_dofs);
  for (int vertex = 0; vertex < view->mesh->vertex_count; vertex++)
    vertex_dof[vertex] = self->places[uniform->vertex_dof[vertex]];
  for (int dof = 0; dof < uniform->enriched_dofs; dof++)
    degrees[self->places[dof]] = uniform->dof_degree[dof];
  degrees[self->void_dof] = (unsigned char)view->degree;
  view->vertex_dof = vertex_dof;
  view->dof_degree = degrees;
}

/* With domains, the void function is one of the unknowns that do not exist. */
static void inherit_domains(space *functions, const mixture *self) {
  const space *uniform = self->uniform;
  const int fields = uniform->view.fields;
  if (!uniform->view.exists && !uniform->next_copy)
    return;
  bool *exists = g_new(bool, space_enriched_unknowns(functions));
  for (int row = 0; row < space_enriched_unknowns(uniform); row++)
    exists[space_row_of(functions, row)] = space_has(uniform, row);
  memset(exists + (size_t)self->void_dof * fields, 0, fields);
  functions->view.exists = exists;
  if (!uniform->next_copy)
    return;
  functions->next_copy = g_new(int, functions->view.enriched_dofs);
  functions->next_copy[self->void_dof] = self->void_dof;
  for (int dof = 0; dof < uniform->view.enriched_dofs; dof++)
    functions->next_copy[self->places[dof]] = self->places[uniform->next_copy[dof]];
}

static int enriched_degree_of(const rothe_space *view, int tier) {
  return MIN(tier + surplus_degrees(view), view->enriched_degree);
}

static void sort_into_tiers(const space *functions, mixture *self) {
  const rothe_mesh *grid = functions->view.mesh;
  for (int tier = 1; tier <= functions->view.degree; tier++) {
    GArray *cells = g_array_new(FALSE, FALSE, sizeof(int));
    for (int cell = 0; cell < grid->cell_count; cell++)
      if (self->cell_tier[cell] == tier)
        g_array_append_val(cells, cell);
    const int count = (int)cells->len;
    self->tiers[tier] = cell_schedule_new(grid, count, (int *)g_array_free(cells, FALSE));
    self->tier_functions[tier][0] = element_size(grid->shape, grid->dimension, tier);
    self->tier_functions[tier][1] =
        element_size(grid->shape, grid->dimension, enriched_degree_of(&functions->view, tier));
  }
}

const space *space_mix(space *uniform, const int *origin) {
  BUILDING("a space of mixed degrees");
  const int cells = uniform->view.mesh->cell_count;
  unsigned char *degrees = g_new(unsigned char, cells);
  for (int cell = 0; cell < cells; cell++)
    degrees[cell] = (unsigned char)MAX(uniform->view.degree - uniform->grid->shortfall[cell], 1);
  uniform->view.cell_degree = degrees;
  space *functions = g_atomic_rc_box_dup(sizeof *functions, uniform);
  mixture *self = g_new0(mixture, 1);
  g_autofree unsigned char *roles = find_roles(uniform, origin);
  self->uniform = uniform;
  functions->mixed = self;
  functions->grid = mesh_ref(uniform->grid);
  functions->serial = space_next_serial();
  number_functions(functions, self, roles);
  list_functions(functions, self);
  describe_functions(functions, self);
  inherit_domains(functions, self);
  sort_into_tiers(functions, self);
  return functions;
}

/* The other arrays are those of the uniform space. */
void mixed_space_clear(space *functions) {
  mixture *self = (mixture *)functions->mixed;
  const rothe_space *view = &functions->view;
  for (int tier = 1; tier <= view->degree; tier++)
    cell_schedule_clear(&self->tiers[tier]);
  space_unref(self->uniform);
  const void *arrays[] = {
      view->cell_dofs, view->vertex_dof, view->dof_degree, view->exists,    functions->next_copy,
      self->places,    self->lists[0],   self->lists[1],   self->cell_tier, self};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    g_free((void *)arrays[k]);
}

space space_tier(const space *functions, int tier) {
  const rothe_mesh *grid = functions->view.mesh;
  space seen = *functions;
  seen.basis =
      element_get(grid->shape, grid->dimension, enriched_degree_of(&functions->view, tier));
  seen.schedule = functions->mixed->tiers[tier];
  seen.view.degree = tier;
  seen.view.enriched_degree = seen.basis->degree;
  seen.view.functions = functions->mixed->tier_functions[tier][0];
  seen.view.enriched_functions = seen.basis->count;
  seen.view.nodes = seen.basis->nodes;
  return seen;
}

degree_range space_degrees(const space *functions) {
  const rothe_space *view = &functions->view;
  degree_range found = {view->degree, view->cell_degree ? 0 : view->degree};
  for (int cell = 0; view->cell_degree && cell < view->mesh->cell_count; cell++)
    found = (degree_range){MIN(found.least, view->cell_degree[cell]),
                           MAX(found.highest, view->cell_degree[cell])};
  return found;
}

double *space_spread(const space *functions, const double *entries, bool with_surplus) {
  const mixture *self = functions->mixed;
  const size_t fields = functions->view.fields;
  double *spread = g_new0(double, space_enriched_unknowns(self->uniform));
  for (int dof = 0; dof < self->uniform->view.enriched_dofs; dof++) {
    const int place = self->places[dof];
    if (place < self->void_dof || (with_surplus && place > self->void_dof))
      for (size_t f = 0; f < fields; f++)
        spread[dof * fields + f] = entries[place * fields + f];
  }
  return spread;
}

void space_collect(const space *functions, const double *uniform_entries, double *entries) {
  const mixture *self = functions->mixed;
  const size_t fields = functions->view.fields;
  for (int dof = 0; dof < self->uniform->view.enriched_dofs; dof++)
    for (size_t f = 0; f < fields; f++)
      entries[self->places[dof] * fields + f] = uniform_entries[dof * fields + f];
  memset(entries + self->void_dof * fields, 0, fields * sizeof *entries);
}
