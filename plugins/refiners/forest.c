/* Plants the forest and grows it. */
#include "forest.h"

#include <string.h>

rothe_status forest_create(void *state, rothe_context *context) {
  forest *self = state;
  self->vertices = rothe_history_array(context, sizeof(vertex));
  self->nodes = rothe_history_array(context, sizeof(node));
  rothe_array **draft[] = {&self->parents, &self->cells,         &self->levels,
                           &self->roots,   &self->overlap_start, &self->overlaps};
  for (size_t i = 0; i < G_N_ELEMENTS(draft); i++)
    *draft[i] = rothe_work_array(context, sizeof(int));
  self->midpoints = edge_table_new(NULL);
  self->masters = edge_table_new(NULL);
  return ROTHE_OK;
}

void forest_destroy(void *state) {
  g_hash_table_unref(((forest *)state)->midpoints);
  g_hash_table_unref(((forest *)state)->masters);
}

rothe_status forest_start(void *state, const rothe_mesh *mesh) {
  forest *self = state;
  self->start = mesh;
  self->periodic = false;
  rothe_array_resize(self->vertices, mesh->vertex_count);
  rothe_array_resize(self->nodes, mesh->cell_count);
  for (int index = 0; index < mesh->vertex_count; index++) {
    *vertex_at(self, index) = (vertex){.parents = {-1, -1}, .master = mesh->vertex_master[index]};
    for (int axis = 0; axis < 3; axis++)
      vertex_at(self, index)->position[axis] =
          mesh->coordinates[3 * index + axis] / mesh->units[axis];
    self->periodic |= mesh->vertex_master[index] != index;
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
  at->old[0] = cell;
  at->mark = at->child ? G_MININT : marks[cell++];
  for (int k = 0; k < child_count(at); k++) {
    node *child = node_at(self, at->child + k);
    cell = read_marks(self, child, marks, cell);
    at->mark = MAX(at->mark, child->mark + at->halvings);
  }
  at->old[1] = cell;
  return cell;
}

void forest_read_marks(forest *self, const int *marks) {
  for (int root = 0, cell = 0; root < self->start->cell_count; root++)
    cell = read_marks(self, node_at(self, root), marks, cell);
}

node *forest_add_children(forest *self, int index, int halvings) {
  const int first = (int)self->nodes->count;
  rothe_array_resize(self->nodes, first + (1 << halvings));
  node *parent = node_at(self, index), *children = node_at(self, first);
  for (int k = 0; k < 1 << halvings; k++) {
    children[k] = *parent;
    children[k].mark = MAX(parent->mark - halvings, 0);
  }
  parent->child = first;
  parent->halvings = halvings;
  return children;
}

void forest_bisect(forest *self, int index, int first, int second) {
  const int *corners = node_at(self, index)->corners;
  const int midpoint = forest_midpoint(self, corners[first], corners[second]);
  node *children = forest_add_children(self, index, 1);
  children[0].corners[second] = children[1].corners[first] = midpoint;
  node_at(self, index)->midpoint = midpoint;
}

/* Freudenthal's children, in the order of corners that keeps tetrahedra within three shapes (Bey
   1995). The digits ij stand for the midpoint of corners i and j. */
static const unsigned char regular_children[3][8][4] = {
    {{0x00, 0x01}, {0x01, 0x11}},
    {{0x00, 0x01, 0x02}, {0x01, 0x11, 0x12}, {0x01, 0x02, 0x12}, {0x02, 0x12, 0x22}},
    {{0x00, 0x01, 0x02, 0x03},
     {0x01, 0x11, 0x12, 0x13},
     {0x02, 0x12, 0x22, 0x23},
     {0x03, 0x13, 0x23, 0x33},
     {0x01, 0x02, 0x03, 0x13},
     {0x01, 0x02, 0x12, 0x13},
     {0x02, 0x03, 0x13, 0x23},
     {0x02, 0x12, 0x13, 0x23}}};

void forest_split(forest *self, int index) {
  const int dimension = self->start->dimension, *corners = node_at(self, index)->corners;
  int between[4][4] = {{0}};
  for (int j = 0; j <= dimension; j++)
    for (int i = 0; i <= j; i++)
      between[i][j] = i == j ? corners[i] : forest_midpoint(self, corners[i], corners[j]);
  node *children = forest_add_children(self, index, dimension);
  for (int k = 0; k < 1 << dimension; k++)
    for (int corner = 0; corner <= dimension; corner++) {
      const unsigned ends = regular_children[dimension - 1][k][corner];
      children[k].corners[corner] = between[ends >> 4][ends & 0xF];
    }
}
