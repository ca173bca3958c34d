/* A vertex is removed by moving it onto a neighbour. That coarsens, and it also keeps refinement
   lean: halving a row of stretched cells puts a vertex on every diagonal, and without their removal
   each further row would have more cells than the last. */
#include "editor.h"

#include <math.h>

/* A vertex is not needed if it is within this share of the allowed length from a neighbour. */
static const double short_share = 0.75;

/* No cell may get less than this share of the least volume around the vertex, or cells go flat. */
static const double least_volume_share = 0.5;

/* Vertices of the starting mesh stay, and so do those that others are midpoints of. */
static bool is_removable(const editor *self, int index) {
  const vertex *point = vertex_at(self, index);
  return point->parents[0] >= 0 && point->star && point->children == 0;
}

static bool is_marked_spare(const editor *self, int index) {
  const GArray *star = star_of(self, index);
  for (guint k = 0; k < star->len; k++)
    if (self->marks[cell_at(self, ints(star)[k])->origin] >= 0)
      return false;
  return true;
}

/* The image of `target` that shares a cell with this very image of a vertex, or -1. */
static int image_beside(const editor *self, int image, int target) {
  const GArray *star = star_of(self, image);
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    const int corner = corner_of(self, cell, target);
    if (corner >= 0 && cell->corners[corner_of(self, cell, image)] == image)
      return cell->corners[corner];
  }
  return -1;
}

/* Whether a vertex that moves there stays on the faces and edges of the roots that it is on. */
static bool stays_in_carrier(const editor *self, int from, int to) {
  for (int k = 0; k < 4 && vertex_at(self, to)->carrier[k] >= 0; k++)
    if (!has_in_carrier(vertex_at(self, from), vertex_at(self, to)->carrier[k]))
      return false;
  return true;
}

/* The longest edge that the move would make, or infinity if it is not allowed. */
static double cost_of_move(const editor *self, int from, int to) {
  const GArray *star = star_of(self, from);
  const bool loose = self->crosses_roots && is_inside_region(self, from);
  double longest = 0, least_before = INFINITY, least_after = INFINITY;
  for (guint k = 0; k < star->len; k++) {
    simplex cell = *cell_at(self, ints(star)[k]);
    const int corner = corner_of(self, &cell, from), image = cell.corners[corner];
    const int target = image_beside(self, image, to);
    if (target < 0 || !(loose || stays_in_carrier(self, image, target)) ||
        edge_length(self, &cell, image, target) > short_share)
      return INFINITY;
    const double before = signed_volume(self, cell.corners);
    least_before = fmin(least_before, fabs(before));
    if (corner_of(self, &cell, to) >= 0)
      continue;
    cell.corners[corner] = target;
    least_after = fmin(least_after, copysign(1, before) * signed_volume(self, cell.corners));
    for (int other = 0; other < self->corners; other++)
      longest = fmax(longest, edge_length(self, &cell, target, cell.corners[other]));
    if (longest > 1 || least_after <= 0)
      return INFINITY;
  }
  return least_after >= least_volume_share * least_before ? longest : INFINITY;
}

/* Adds the old cells that any cell around a vertex may overlap. */
static void add_overlaps_around(const editor *self, int index, GArray *all) {
  const GArray *star = star_of(self, index);
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    for (int at = 0; at < cell->overlap_count; at++) {
      const int old = ints(self->overlaps)[cell->first_overlap + at];
      guint known = 0;
      while (known < all->len && ints(all)[known] != old)
        known++;
      if (known == all->len)
        g_array_append_val(all, old);
    }
  }
}

static void choose_overlaps(const editor *self, simplex *cell, const GArray *candidates) {
  cell->first_overlap = (int)self->overlaps->len;
  for (guint k = 0; k < candidates->len; k++)
    if (may_overlap(self, cell, ints(candidates)[k]))
      g_array_append_val(self->overlaps, ints(candidates)[k]);
  cell->overlap_count = (int)self->overlaps->len - cell->first_overlap;
}

static void forget_vertex(const editor *self, int index) {
  vertex *gone = vertex_at(self, index);
  g_clear_pointer(&gone->star, g_array_unref);
  for (int end = 0; end < 2; end++)
    vertex_at(self, master_of(self, gone->parents[end]))->children--;
}

static void move_onto(const editor *self, int from, int to) {
  g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(int));
  add_overlaps_around(self, from, candidates);
  g_autoptr(GArray) star = g_array_copy(star_of(self, from));
  g_autofree int *targets = g_new(int, star->len);
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    targets[k] = image_beside(self, cell->corners[corner_of(self, cell, from)], to);
  }
  for (guint k = 0; k < star->len; k++) {
    simplex *cell = cell_at(self, ints(star)[k]);
    if (corner_of(self, cell, to) >= 0) {
      editor_remove_cell(self, ints(star)[k]);
      continue;
    }
    editor_set_corner(self, ints(star)[k], corner_of(self, cell, from), targets[k]);
    choose_overlaps(self, cell, candidates);
  }
  forget_vertex(self, from);
}

/* The cell after the vertices of one column have moved onto their parents in another. Returns
   whether it still has distinct corners. */
static bool shift_column(const editor *self, int from, int to, simplex *cell) {
  bool distinct = true;
  for (int corner = 0; corner < self->corners; corner++) {
    const int *parents = vertex_at(self, cell->corners[corner])->parents;
    if (column_of(self, cell->corners[corner]) == from)
      cell->corners[corner] = parents[column_of(self, parents[1]) == to];
    for (int other = 0; other < corner; other++)
      distinct &= cell->corners[other] != cell->corners[corner];
  }
  return distinct;
}

static bool may_shift_column(const editor *self, int from, int to) {
  FOR_COLUMN(self, member, from) {
    const int *parents = vertex_at(self, member)->parents;
    if (star_of(self, member) &&
        (member >= self->old->vertex_count || !is_removable(self, member) ||
         !is_marked_spare(self, member) ||
         (column_of(self, parents[0]) != to && column_of(self, parents[1]) != to)))
      return false;
  }
  FOR_COLUMN(self, member, from) {
    const GArray *star = star_of(self, member);
    for (guint k = 0; star && k < star->len; k++) {
      simplex cell = *cell_at(self, ints(star)[k]);
      const double before = signed_volume(self, cell.corners);
      int ends[2];
      if (shift_column(self, from, to, &cell) &&
          (signed_volume(self, cell.corners) / before < least_volume_share ||
           longest_edge(self, &cell, ends) > 1))
        return false;
    }
  }
  return true;
}

static void shift_cell(const editor *self, int index, int from, int to, const GArray *candidates) {
  simplex moved = *cell_at(self, index);
  if (!shift_column(self, from, to, &moved)) {
    editor_remove_cell(self, index);
    return;
  }
  for (int corner = 0; corner < self->corners; corner++)
    editor_set_corner(self, index, corner, moved.corners[corner]);
  choose_overlaps(self, cell_at(self, index), candidates);
}

/* A column goes as a whole, onto one of the two that it lies between. Returns whether it did. */
static bool remove_column(const editor *self, int index) {
  const int from = column_of(self, index), *parents = vertex_at(self, index)->parents;
  int to = column_of(self, parents[0]);
  if (to == from || (!may_shift_column(self, from, to) &&
                     !may_shift_column(self, from, to = column_of(self, parents[1]))))
    return false;
  g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(int));
  FOR_COLUMN(self, member, from) {
    if (star_of(self, member))
      add_overlaps_around(self, member, candidates);
  }
  FOR_COLUMN(self, member, from) {
    const GArray *star = star_of(self, member);
    while (star && star->len > 0)
      shift_cell(self, ints(star)[0], from, to, candidates);
    if (star)
      forget_vertex(self, member);
  }
  return true;
}

/* The neighbour that leaves the shortest edges, or -1. */
static int best_target(const editor *self, int from, GArray *tried) {
  const GArray *star = star_of(self, from);
  double least = INFINITY;
  int best = -1;
  g_array_append_val(g_array_set_size(tried, 0), from);
  for (int end = 0; from >= self->old->vertex_count && end < 2; end++) /* its edge was too long */
    g_array_append_vals(tried, &vertex_at(self, vertex_at(self, from)->parents[end])->master, 1);
  for (guint k = 0; k < star->len * self->corners; k++) {
    const int to =
        master_of(self, cell_at(self, ints(star)[k / self->corners])->corners[k % self->corners]);
    guint known = 0;
    while (known < tried->len && ints(tried)[known] != to)
      known++;
    if (known < tried->len ||
        !(stands_alone(self, from) || vertex_at(self, from)->may_leave_column ||
          column_of(self, to) == column_of(self, from)))
      continue;
    g_array_append_val(tried, to);
    const double cost = cost_of_move(self, from, to);
    best = cost < least ? to : best;
    least = fmin(cost, least);
  }
  return best;
}

/* The youngest go first, which frees their parents. The first new vertex always stays, so that
   repeated refinement comes to an end. */
void collapse_short_edges(editor *self, int first) {
  g_autoptr(GArray) tried = g_array_new(FALSE, FALSE, sizeof(int));
  const int old_count = self->old->vertex_count;
  for (bool moved = true; moved;) {
    moved = false;
    for (int from = (int)self->vertices->len - 1; from >= first; from--) {
      if (from == old_count || !is_removable(self, from) ||
          (from < old_count && !is_marked_spare(self, from)))
        continue;
      const int to = best_target(self, from, tried);
      if (to >= 0)
        move_onto(self, from, to);
      moved |= to >= 0 || (!stands_alone(self, from) && remove_column(self, from));
    }
  }
}

/* Whether the cells around a vertex are halves of cells around its edge, and may be whole again. */
static bool may_merge(const editor *self, int index) {
  const GArray *star = star_of(self, index);
  const int *parents = vertex_at(self, index)->parents;
  for (guint k = 0; k < star->len; k++) {
    const simplex *cell = cell_at(self, ints(star)[k]);
    if (corner_of(self, cell, parents[0]) < 0 && corner_of(self, cell, parents[1]) < 0)
      return false;
    for (int at = 0; at < cell->overlap_count; at++) {
      const int old = ints(self->overlaps)[cell->first_overlap + at];
      if (level_of(self, cell) <= self->old->cell_level[old] + self->marks[old])
        return false;
    }
  }
  return true;
}

void merge_marked_cells(editor *self) {
  for (bool merged = true; merged;) {
    merged = false;
    for (int index = self->old->vertex_count - 1; index >= 0; index--)
      if (is_removable(self, index) && may_merge(self, index)) {
        move_onto(self, index, vertex_at(self, index)->parents[0]);
        merged = true;
      }
  }
}
