#include "editor.h"

#include <math.h>
#include <string.h>

/* A barycentric coordinate this small is rounding. */
static const double on_face = 1e-9;

enum { USUAL_STAR = 8 };

bool has_in_carrier(const vertex *point, int root_vertex) {
  const int *carrier = point->carrier;
  return carrier[0] == root_vertex || carrier[1] == root_vertex || carrier[2] == root_vertex ||
         carrier[3] == root_vertex;
}

static int append_vertex(editor *self, vertex added) {
  const int index = (int)self->vertices->len;
  added.column = added.next_in_column = index;
  if (added.master == index)
    added.star = g_array_sized_new(FALSE, FALSE, sizeof(int), USUAL_STAR);
  g_array_append_val(self->vertices, added);
  return index;
}

int editor_add_vertex(editor *self, int a, int b, int master) {
  const vertex *first = vertex_at(self, a), *second = vertex_at(self, b);
  const int index = (int)self->vertices->len;
  vertex added = {.parents = {a, b}, .master = master < 0 ? index : master};
  for (int axis = 0; axis < 3; axis++)
    added.position[axis] = (first->position[axis] + second->position[axis]) / 2;
  memcpy(added.carrier, first->carrier, sizeof added.carrier);
  for (int k = 0, used = 0; k < 4 && second->carrier[k] >= 0; k++) {
    while (used < 4 && added.carrier[used] >= 0)
      used++;
    if (used < 4 && !has_in_carrier(&added, second->carrier[k]))
      added.carrier[used] = second->carrier[k];
  }
  vertex_at(self, first->master)->children += added.master == index;
  vertex_at(self, second->master)->children += added.master == index;
  append_vertex(self, added);
  if (added.master == index)
    place_in_column(self, index);
  return index;
}

void editor_add_cell(editor *self, simplex cell) {
  const int index = (int)self->cells->len;
  g_array_append_val(self->cells, cell);
  for (int corner = 0; corner < self->corners; corner++)
    g_array_append_val(star_of(self, cell.corners[corner]), index);
}

static void leave_star(const editor *self, int cell, int corner) {
  GArray *star = star_of(self, cell_at(self, cell)->corners[corner]);
  guint at = 0;
  while (ints(star)[at] != cell)
    at++;
  g_array_remove_index_fast(star, at);
}

void editor_set_corner(const editor *self, int cell, int corner, int index) {
  leave_star(self, cell, corner);
  cell_at(self, cell)->corners[corner] = index;
  g_array_append_val(star_of(self, index), cell);
}

void editor_remove_cell(const editor *self, int cell) {
  for (int corner = 0; corner < self->corners; corner++)
    leave_star(self, cell, corner);
  cell_at(self, cell)->origin = -1;
}

editor editor_open(const rothe_mesh *start, const int *columns, const rothe_mesh *old,
                   const int *marks, const double (*metrics)[3][3]) {
  old = old->straight;
  editor self = {.start = start,
                 .old = old,
                 .marks = marks,
                 .metrics = metrics,
                 .inverses = g_malloc0_n(old->cell_count, sizeof(double[3][3])),
                 .limits = g_new(double, old->cell_count),
                 .columns_between = column_table_new(),
                 .corners = old->corners,
                 .vertices = g_array_new(FALSE, FALSE, sizeof(vertex)),
                 .cells = g_array_new(FALSE, FALSE, sizeof(simplex)),
                 .overlaps = g_array_new(FALSE, FALSE, sizeof(int))};
  for (int index = 0; index < start->vertex_count; index++) {
    vertex given = {
        .parents = {-1, -1}, .master = old->vertex_master[index], .carrier = {index, -1, -1, -1}};
    memcpy(given.position, old->coordinates + 3 * (size_t)index, sizeof given.position);
    append_vertex(&self, given);
  }
  restore_columns(&self, columns);
  for (int index = start->vertex_count; index < old->vertex_count; index++) {
    const int *parents = old->vertex_parents + 2 * (size_t)index;
    editor_add_vertex(&self, parents[0], parents[1], old->vertex_master[index]);
  }
  for (int index = 0; index < old->cell_count; index++) {
    simplex cell = {.origin = index, .first_overlap = index, .overlap_count = 1};
    memcpy(cell.corners, old->cells + (size_t)index * old->corners, old->corners * sizeof(int));
    editor_add_cell(&self, cell);
    g_array_append_val(self.overlaps, index);
    self.limits[index] = 1;
    rothe_mesh_jacobian(old, index, (const double[3]){0}, self.inverses[index]);
  }
  return self;
}

void editor_close(editor *self) {
  for (int index = 0; index < (int)self->vertices->len; index++)
    g_clear_pointer(&vertex_at(self, index)->star, g_array_unref);
  g_array_unref(self->vertices);
  g_array_unref(self->cells);
  g_array_unref(self->overlaps);
  g_free(self->inverses);
  g_free(self->limits);
  g_hash_table_unref(self->columns_between);
}

/* The line from a to b in the reference coordinates of an old cell. */
static void pull_back(const editor *self, int old, int a, int b, double line[3]) {
  const double *from = vertex_at(self, a)->position, *to = vertex_at(self, b)->position;
  for (int row = 0; row < 3; row++) {
    const double *inverse = self->inverses[old][row];
    line[row] = row >= self->corners - 1
                    ? 0
                    : inverse[0] * (to[0] - from[0]) + inverse[1] * (to[1] - from[1]) +
                          inverse[2] * (to[2] - from[2]);
  }
}

double distance(const editor *self, int a, int b) {
  double square = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double span = vertex_at(self, a)->position[axis] - vertex_at(self, b)->position[axis];
    square += pow(span / self->start->units[axis], 2);
  }
  return sqrt(square);
}

double edge_length(const editor *self, const simplex *cell, int a, int b) {
  double line[3], square = 0;
  if (!self->metrics)
    return distance(self, a, b);
  pull_back(self, cell->origin, a, b, line);
  for (int row = 0; row < 3; row++) {
    const double *metric = self->metrics[cell->origin][row];
    square += line[row] * (metric[0] * line[0] + metric[1] * line[1] + metric[2] * line[2]);
  }
  return sqrt(square) / self->limits[cell->origin];
}

double longest_edge(const editor *self, const simplex *cell, int ends[2]) {
  double longest = -1;
  for (int j = 1; j < self->corners; j++)
    for (int i = 0; i < j; i++) {
      const double length = edge_length(self, cell, cell->corners[i], cell->corners[j]);
      if (length > longest) {
        longest = length;
        ends[0] = cell->corners[i];
        ends[1] = cell->corners[j];
      }
    }
  return longest;
}

double signed_volume(const editor *self, const int *corners) {
  double e[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int k = 1; k < self->corners; k++)
    for (int axis = 0; axis < 3; axis++)
      e[k - 1][axis] =
          vertex_at(self, corners[k])->position[axis] - vertex_at(self, corners[0])->position[axis];
  return e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) -
         e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
         e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
}

int level_of(const editor *self, const simplex *cell) {
  const int *root = self->start->cells + (size_t)self->old->cell_root[cell->origin] * self->corners;
  const double halvings =
      log2(fabs(signed_volume(self, root) / signed_volume(self, cell->corners)));
  bool whole = true;
  for (int corner = 0; corner < self->corners; corner++)
    whole &= cell->corners[corner] < self->start->vertex_count;
  return whole ? 0 : MAX((int)lround(halvings), 1);
}

/* Whether all of `outer` lie beyond one face of the simplex `inner`. */
static bool is_beyond_a_face(const editor *self, const int *inner, const int *outer) {
  const double volume = signed_volume(self, inner);
  for (int face = 0; face < self->corners; face++) {
    int probe[4], corner = 0;
    memcpy(probe, inner, self->corners * sizeof(int));
    for (; corner < self->corners; corner++) {
      probe[face] = outer[corner];
      if (signed_volume(self, probe) / volume > on_face)
        break;
    }
    if (corner == self->corners)
      return true;
  }
  return false;
}

bool may_overlap(const editor *self, const simplex *cell, int old) {
  const int *corners = self->old->cells + (size_t)old * self->corners;
  return (self->crosses_roots || self->old->cell_root[old] == self->old->cell_root[cell->origin]) &&
         !is_beyond_a_face(self, corners, cell->corners) &&
         !is_beyond_a_face(self, cell->corners, corners);
}
