/* The refiner `anisotropic`: halves the edges that are too long in the host's metric, and collapses
   those that are short. Without a metric it is longest-edge bisection. */
#include "editor.h"

#include <math.h>

typedef struct anisotropic {
  const rothe_mesh *start;
  rothe_array *columns; /* of its vertices */
  bool one_cell_thick;
  draft_storage storage;
} anisotropic;

static rothe_status create(void *state, rothe_context *context) {
  draft_storage *storage = &((anisotropic *)state)->storage;
  rothe_array **arrays[] = {&storage->parents,
                            &storage->cells,
                            &storage->levels,
                            &storage->roots,
                            &storage->overlap_start,
                            &storage->overlaps,
                            &((anisotropic *)state)->columns};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    *arrays[k] = rothe_work_array(context, sizeof(int));
  return ROTHE_OK;
}

static rothe_status start(void *state, const rothe_mesh *mesh) {
  anisotropic *self = state;
  self->start = mesh;
  self->one_cell_thick = find_columns(mesh, rothe_array_resize(self->columns, mesh->vertex_count));
  return ROTHE_OK;
}

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  const anisotropic *self = state;
  editor edited = editor_open(self->start, NULL, mesh, marks, NULL);
  split_marked_cells(&edited);
  merge_marked_cells(&edited);
  editor_write_draft(&edited, &self->storage, draft);
  editor_close(&edited);
  return ROTHE_OK;
}

/* Sets the limits for one more halving of the marked cells. Returns whether it is the last. */
static bool begin_stage(const editor *edited, bool first) {
  bool last = true;
  for (int index = 0, ends[2]; index < edited->old->cell_count; index++) {
    double *limit = &edited->limits[index];
    if (first && edited->marks[index] > 0)
      *limit = exp2(ceil(log2(longest_edge(edited, cell_at(edited, index), ends))));
    *limit = fmax(*limit / 2, 1);
    last &= *limit == 1;
  }
  return last;
}

/* A vertex cannot go once it has children, so each stage is thinned before the next. */
static rothe_status stretch(void *state, const rothe_mesh *mesh, const rothe_sizing *sizing,
                            rothe_draft *draft) {
  const anisotropic *self = state;
  editor edited =
      editor_open(self->start, self->columns->data, mesh, sizing->marks, sizing->metrics);
  edited.crosses_roots = self->one_cell_thick;
  for (bool first = true, last = false; !last; first = false) {
    last = begin_stage(&edited, first);
    split_long_edges(&edited);
    collapse_short_edges(&edited, last ? 0 : mesh->vertex_count);
  }
  editor_write_draft(&edited, &self->storage, draft);
  editor_close(&edited);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_refiner, ROTHE_REFINER, "anisotropic"),
               .summary = "cells stretched along layers and thin bodies, in any dimension",
               .brings = ROTHE_LOCAL_REFINEMENT, .state_size = sizeof(anisotropic),
               .create = create},
    .start = start,
    .adapt = adapt,
    .stretch = stretch};
