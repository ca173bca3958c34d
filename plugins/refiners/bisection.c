/* The refiner `bisection`. Cells are the leaves of the forest in depth-first order, which keeps
   neighbours close in memory. */
#include "bisection.h"

#include <string.h>

static rothe_status create(void *state, rothe_context *context) {
  forest *self = state;
  self->vertices = rothe_history_array(context, sizeof(vertex));
  self->nodes = rothe_history_array(context, sizeof(node));
  rothe_array **draft[] = {&self->parents, &self->cells,         &self->levels,
                           &self->roots,   &self->overlap_start, &self->overlaps};
  for (size_t i = 0; i < sizeof draft / sizeof *draft; i++)
    *draft[i] = rothe_work_array(context, sizeof(int));
  return ROTHE_OK;
}

static rothe_status start(void *state, const rothe_mesh *mesh) {
  forest *self = state;
  self->start = mesh;
  rothe_array_resize(self->vertices, mesh->vertex_count);
  rothe_array_resize(self->nodes, mesh->cell_count);
  for (int index = 0; index < mesh->vertex_count; index++) {
    *vertex_at(self, index) = (vertex){.parents = {-1, -1}, .master = mesh->vertex_master[index]};
    memcpy(vertex_at(self, index)->position, mesh->coordinates + 3 * index, sizeof(double[3]));
  }
  for (int root = 0; root < mesh->cell_count; root++) {
    *node_at(self, root) = (node){0};
    memcpy(node_at(self, root)->corners, mesh->cells + root * mesh->corners,
           mesh->corners * sizeof(int));
  }
  return ROTHE_OK;
}

/* Returns the next cell. */
static int read_marks(const forest *self, node *at, const int *marks, int cell) {
  if (at->child)
    return read_marks(self, node_at(self, at->child + 1), marks,
                      read_marks(self, node_at(self, at->child), marks, cell));
  at->mark = marks[cell];
  at->old[0] = cell;
  at->old[1] = cell + 1;
  return cell + 1;
}

static void append(rothe_array *array, int value) {
  int *values = rothe_array_resize(array, array->count + 1);
  values[array->count - 1] = value;
}

static void write_leaves(const forest *self, const node *at, int root, int level) {
  for (int side = 0; at->child && side < 2; side++)
    write_leaves(self, node_at(self, at->child + side), root, level + 1);
  if (at->child)
    return;
  for (int corner = 0; corner < self->start->corners; corner++)
    append(self->cells, at->corners[corner]);
  for (int old = at->old[0]; old < at->old[1]; old++)
    append(self->overlaps, old);
  append(self->overlap_start, (int)self->overlaps->count);
  append(self->levels, level);
  append(self->roots, root);
}

static void write_draft(const forest *self, rothe_draft *draft) {
  rothe_array *arrays[] = {self->cells, self->levels, self->roots, self->overlap_start,
                           self->overlaps};
  for (size_t i = 0; i < sizeof arrays / sizeof(void *); i++)
    rothe_array_resize(arrays[i], 0);
  append(self->overlap_start, 0);
  for (int root = 0; root < self->start->cell_count; root++)
    write_leaves(self, node_at(self, root), root, 0);
  int *parents = rothe_array_resize(self->parents, 2 * self->vertices->count);
  for (size_t at = 0; at < self->parents->count; at++)
    parents[at] = vertex_at(self, (int)(at / 2))->parents[at % 2];
  draft->vertex_count = (int)self->vertices->count;
  draft->cell_count = (int)self->levels->count;
  draft->vertex_parents = parents;
  draft->cells = self->cells->data;
  draft->cell_level = self->levels->data;
  draft->cell_root = self->roots->data;
  draft->overlap_start = self->overlap_start->data;
  draft->overlaps = self->overlaps->data;
}

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  forest *self = state;
  (void)mesh;
  for (int root = 0, cell = 0; root < self->start->cell_count; root++)
    cell = read_marks(self, node_at(self, root), marks, cell);
  forest_refine(self);
  forest_coarsen(self);
  write_draft(self, draft);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_refiner, ROTHE_REFINER, "bisection"),
               .summary = "longest-edge bisection with coarsening, in any dimension",
               .source = "Rivara 1984", .brings = ROTHE_LOCAL_REFINEMENT,
               .state_size = sizeof(forest), .create = create},
    .start = start,
    .adapt = adapt};
