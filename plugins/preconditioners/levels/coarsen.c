/* Chooses the vertices that each level removes: first those of the refinement, by their levels, and
   then, from a large starting mesh, all but a set in which no two are close neighbours. */
#include "levels.h"
#include <glib.h>
#include <math.h>

static void list_node(hierarchy *self, level *open, int dof) {
  dof_state *state = state_of(self, dof);
  if (state->mark == (int)self->levels->count + 1)
    return;
  state->mark = (int)self->levels->count + 1;
  node *nodes = make_room(self->nodes, self->node_count + 1);
  nodes[self->node_count++] = (node){dof, state->row};
  open->nodes.count++;
}

static level open_level(const hierarchy *self) {
  return (level){.nodes.first = self->node_count, .descents.first = self->descent_count};
}

static void append_level(hierarchy *self, const level *done) {
  level *levels = rothe_array_resize(self->levels, self->levels->count + 1);
  levels[coarsest(self)] = *done;
}

/* The descents of one child must be added in a row. */
static void add_descent(hierarchy *self, level *open, descent added) {
  const int k = self->descent_count++;
  span *own = &state_of(self, added.child)->descents;
  ((descent *)make_room(self->descents, k + 1))[k] = added;
  *own = (span){k - own->count, own->count + 1};
  open->descents.count++;
  list_node(self, open, added.child);
}

static void close_level(hierarchy *self, level *open) {
  const descent *descents = (const descent *)self->descents->data + open->descents.first;
  const int *columns = self->columns->data;
  open->added = open->nodes.count;
  for (int d = 0; d < open->descents.count; d++)
    list_node(self, open, descents[d].parent);
  open->changed = open->nodes.count;
  for (int k = 0; k < open->added; k++) {
    const span row = node_at(self, open->nodes.first + k)->row;
    for (int j = row.first; j < row.first + row.count; j++)
      list_node(self, open, columns[j]);
  }
  append_level(self, open);
  coarsen_rows(self, open);
}

static int hat_at(const hierarchy *self, int vertex, int region) {
  void *copy = NULL;
  return self->jumps &&
                 g_hash_table_lookup_extended(self->copies, hat_key(vertex, region), NULL, &copy)
             ? GPOINTER_TO_INT(copy)
             : self->matrix->space->vertex_dof[vertex];
}

static void undo_refinement(hierarchy *self) {
  const rothe_space *space = self->matrix->space;
  const rothe_mesh *mesh = space->mesh;
  int deepest = 0;
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    deepest = MAX(deepest, mesh->vertex_level[vertex]);
  g_autofree int *first = g_new0(int, deepest + 1); /* chains by level, of basis functions plus 1 */
  g_autofree int *next = g_new(int, space->dofs);
  for (int dof = space->dofs - 1; dof >= 0; dof--)
    if (state_of(self, dof)->vertex >= 0) {
      int *head = &first[mesh->vertex_level[state_of(self, dof)->vertex]];
      next[dof] = *head;
      *head = dof + 1;
    }
  for (int depth = deepest; depth > 0; depth--) {
    level open = open_level(self);
    for (int dof = first[depth] - 1; dof >= 0; dof = next[dof] - 1)
      for (int side = 0; side < 2; side++) {
        const int parent = mesh->vertex_parents[2 * state_of(self, dof)->vertex + side];
        add_descent(self, &open,
                    (descent){dof, hat_at(self, parent, state_of(self, dof)->region), 0.5});
      }
    close_level(self, &open);
  }
}

/* The period along each axis, or 0. */
static void find_periods(const rothe_mesh *mesh, double periods[3]) {
  for (int axis = 0; axis < 3; axis++) {
    periods[axis] = 0;
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
      periods[axis] =
          fmax(periods[axis], fabs(mesh->coordinates[3 * vertex + axis] -
                                   mesh->coordinates[3 * mesh->vertex_master[vertex] + axis]));
  }
}

static double distance(const hierarchy *self, const double periods[3], int dof, int other) {
  const double *coordinates = self->matrix->space->mesh->coordinates;
  double squares = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double apart = fabs(coordinates[3 * state_of(self, dof)->vertex + axis] -
                              coordinates[3 * state_of(self, other)->vertex + axis]);
    const double around = fabs(periods[axis] - apart);
    squares += apart < around ? apart * apart : around * around;
  }
  return sqrt(squares);
}

/* The close neighbours that are kept become parents, weighted by 1 / distance, which on a regular
   grid is multilinear interpolation. "Close" takes in the diagonal of a cube, and leaves out the
   long edges of stretched cells. Without `open`, only tells whether there are any. */
static bool find_parents(hierarchy *self, const double periods[3], const bool *kept, int dof,
                         level *open) {
  const span row = state_of(self, dof)->row;
  const int *columns = (const int *)self->columns->data + row.first;
  const int region = state_of(self, dof)->region; /* no parent lies beyond a jump */
  double nearest = INFINITY, sum = 0;
  for (int k = 0; k < row.count; k++)
    if (columns[k] != dof && state_of(self, columns[k])->region == region)
      nearest = fmin(nearest, distance(self, periods, dof, columns[k]));
  for (int pass = 0; pass < (open ? 2 : 1); pass++)
    for (int k = 0; k < row.count; k++) {
      const bool may = kept[columns[k]] && state_of(self, columns[k])->region == region;
      const double apart = may ? distance(self, periods, dof, columns[k]) : 0;
      if (!(apart > 0 && apart <= 1.9 * nearest))
        continue;
      if (pass == 0)
        sum += 1 / apart;
      else
        add_descent(self, open, (descent){dof, columns[k], 1 / (apart * sum)});
    }
  return sum > 0;
}

/* Returns how many of the `count` functions in `left` remain there. */
static int thin_out(hierarchy *self, const double periods[3], int *left, int count) {
  g_autofree bool *kept = g_new0(bool, self->matrix->space->dofs);
  int remaining = 0;
  for (int k = 0; k < count; k++) {
    kept[left[k]] = !find_parents(self, periods, kept, left[k], NULL);
    remaining += kept[left[k]];
  }
  if (remaining > 0.9 * count)
    return count;
  level open = open_level(self);
  remaining = 0;
  for (int k = 0; k < count; k++)
    if (kept[left[k]])
      left[remaining++] = left[k];
    else
      find_parents(self, periods, kept, left[k], &open);
  close_level(self, &open);
  return remaining;
}

void build_levels(hierarchy *self) {
  const rothe_space *space = self->matrix->space;
  const rothe_mesh *mesh = space->mesh;
  undo_refinement(self);
  g_autofree int *left = g_new(int, mesh->vertex_count + g_hash_table_size(self->copies));
  int count = 0;
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    if (mesh->vertex_level[vertex] == 0 &&
        state_of(self, space->vertex_dof[vertex])->vertex == vertex)
      left[count++] = space->vertex_dof[vertex];
  for (int dof = 0; self->jumps && dof < space->dofs; dof++) {
    const int vertex = state_of(self, dof)->vertex;
    if (vertex >= 0 && mesh->vertex_level[vertex] == 0 && space->vertex_dof[vertex] != dof)
      left[count++] = dof;
  }
  double periods[3];
  find_periods(mesh, periods);
  for (int before = 0; mesh->dimension > 1 && count > self->coarse_size && count != before;) {
    before = count;
    count = thin_out(self, periods, left, count);
  }
  level last = open_level(self);
  for (int k = 0; k < count; k++)
    list_node(self, &last, left[k]);
  last.changed = count;
  append_level(self, &last);
}
