/* What a checkpoint holds of a run. Each value has a key of its own, so that later versions can add
   values and still read this one. */
#include "solve/adaptation.h"
#include "solve/checkpoint.h"
#include "solve/global.h"
#include "solve/recorder.h"
#include <string.h>

#define MEMBER(store, owner, member) ARCHIVE_VALUE(store, #member, (owner)->member)

void role_serialize(run_role *role, archive *store) {
  gint64 elapsed = g_get_monotonic_time() - role->started;
  archive_enter(store, "role");
  ARCHIVE_VALUE(store, "elapsed", elapsed);
  MEMBER(store, role, number);
  MEMBER(store, role, time_factor);
  MEMBER(store, role, space_factor);
  MEMBER(store, role, cells);
  MEMBER(store, role, kept);
  MEMBER(store, role, checking);
  MEMBER(store, role, stalls);
  MEMBER(store, role, earlier_cells);
  MEMBER(store, role, earlier_ratio);
  MEMBER(store, role, observed_order);
  archive_leave(store);
  role->started = g_get_monotonic_time() - elapsed;
}

static void write_mesh(const rothe_mesh *view, archive *store) {
  const size_t per_cell = view->cell_count * sizeof(int);
  archive_bytes(store, "parents", (int *)view->vertex_parents, view->vertex_count * sizeof(int[2]));
  archive_bytes(store, "cells", (int *)view->cells, per_cell * view->corners);
  archive_bytes(store, "levels", (int *)view->cell_level, per_cell);
  archive_bytes(store, "roots", (int *)view->cell_root, per_cell);
}

static const int *ints_under(const archive *store, const char *key, size_t *count) {
  GBytes *block = archive_find(store, key);
  *count = block ? g_bytes_get_size(block) / sizeof(int) : 0;
  return block ? g_bytes_get_data(block, NULL) : NULL;
}

static rothe_status read_mesh(run *self, archive *store) {
  const mesh *root = self->weak->grid;
  size_t parents = 0, corners = 0, levels = 0, roots = 0;
  rothe_draft draft = {.size = sizeof draft,
                       .vertex_parents = ints_under(store, "parents", &parents),
                       .cells = ints_under(store, "cells", &corners),
                       .cell_level = ints_under(store, "levels", &levels),
                       .cell_root = ints_under(store, "roots", &roots)};
  draft.vertex_count = (int)(parents / 2);
  draft.cell_count = (int)levels;
  g_autoptr(mesh) grid = NULL;
  if (roots != levels || corners != levels * root->view.corners ||
      mesh_publish(root, NULL, &draft, (const mesh **)&grid) != ROTHE_OK)
    return rothe_fail(ROTHE_INVALID,
                      "the mesh in the checkpoint is not refined from the problem's");
  ROTHE_TRY(OPERATIONS(rothe_refiner, self->refiner)->start(self->refiner.self, &root->view));
  run_set_mesh(self, grid);
  return ROTHE_OK;
}

static rothe_status serialize_mesh(run *self, archive *store) {
  if (self->refiner.self && archive_is_reading(store))
    return read_mesh(self, store);
  if (self->refiner.self)
    write_mesh(run_space(self)->view.mesh, store);
  else if (archive_is_reading(store))
    run_set_mesh(self, self->role.leader ? run_space(self->role.leader)->grid : self->weak->grid);
  return ROTHE_OK;
}

/* Vectors are saved whole, so any number of ranks can read them. */
static void serialize_vector(const void *data, archive *store, const char *key, double *entries) {
  const subdomain *own_part = data;
  g_autofree double *whole = subdomain_whole_copy(own_part, entries);
  archive_doubles(store, key, whole, space_enriched_unknowns(own_part->whole));
  if (!archive_is_reading(store))
    return;
  whole = subdomain_restrict(own_part, whole);
  memcpy(entries, whole, space_enriched_unknowns(own_part->local) * sizeof *entries);
}

static void serialize_counts(run *self, archive *store) {
  MEMBER(store, self, stats.steps);
  MEMBER(store, self, stats.rejected);
  MEMBER(store, self, stats.meshes);
  MEMBER(store, self, stats.max_dofs);
  MEMBER(store, self, stats.total_dofs);
  MEMBER(store, self, stats.order);
  MEMBER(store, self, stats.step);
  MEMBER(store, self, counts.factorizations);
  MEMBER(store, self, counts.iterations);
}

/* An integrator may count on the matrices that it froze some steps ago. */
static rothe_status serialize_linearization(run *self, archive *store) {
  discretization *discrete = self->core.discrete;
  bool linearized = discrete->linearized;
  ARCHIVE_VALUE(store, "linearized", linearized);
  if (!linearized)
    return ROTHE_OK;
  const size_t count = self->solution->count;
  MEMBER(store, discrete, frozen_time);
  serialize_vector(discrete->own_part, store, "frozen", discrete->frozen);
  serialize_vector(discrete->own_part, store, "frozen rate", discrete->frozen + count);
  if (!archive_is_reading(store))
    return ROTHE_OK;
  ROTHE_TRY(archive_status(store));
  return discretization_linearize(discrete, discrete->frozen_time, discrete->frozen,
                                  discrete->frozen + count);
}

rothe_status run_serialize(run *self, archive *store) {
  ROTHE_TRY(serialize_mesh(self, store));
  MEMBER(store, self, time);
  MEMBER(store, self, length);
  MEMBER(store, self, last_length);
  MEMBER(store, self, rejections);
  MEMBER(store, self, failures.count);
  MEMBER(store, self, failures.ceiling);
  MEMBER(store, self, failures.rise);
  MEMBER(store, self, first);
  MEMBER(store, self, new_mesh);
  MEMBER(store, self, segment);
  MEMBER(store, self, layer_end);
  ARCHIVE_VALUE(store, "window", self->core.discrete->window);
  archive_doubles(store, "scales", self->bounds.scales, self->bounds.fields);
  archive_doubles(store, "trial scales", self->bounds.trial, self->bounds.fields);
  archive_doubles(store, "trial ends", self->bounds.reach, self->bounds.fields);
  serialize_vector(run_subdomain(self), store, "solution", self->solution->entries);
  serialize_counts(self, store);
  host_serialize(self->host, store, serialize_vector, run_subdomain(self));
  adaptation_serialize(self->meshes, store);
  recorder_serialize(self->files, store);
  ROTHE_TRY(serialize_linearization(self, store));
  if (self->global.self)
    ROTHE_TRY(self->global.operations->serialize(self->global.self, self, store));
  return archive_status(store);
}
