/* Finds the cell that holds a point. A mesh that is searched often gets a tree of bounding boxes.
   In a curved or bent mesh the point is found in the starting mesh, which tells where it lies in
   the straight one. */
#include "base/memory.h"
#include "mesh/layers.h"
#include "mesh/vector3.h"
#include <stdlib.h>

enum { LEAF_CELLS = 8, SCANS_BEFORE_TREE = 16 };

/* How far outside a point may fall by rounding, in reference coordinates. */
static const double rounding = 1e-7;

typedef struct bounding_box {
  double low[3], high[3];
} bounding_box;

/* Node n covers a range of `cells`; its children 2n + 1 and 2n + 2 cover the halves. */
struct box_tree {
  int *cells;
  double *reach; /* of each cell of a layer; see reach_of */
  bounding_box boxes[];
};

/* How far a cell strays from the straight one with the same corners, on a lattice. */
static double straying(const mesh *grid, int cell) {
  enum { DIVISIONS = 4 };
  if (!grid->bend && mesh_cell_order(grid, cell, ~0U) == 1)
    return 0;
  rothe_mesh chords = grid->view;
  chords.straight = &chords;
  double points[MOST_LATTICE_POINTS][3], curved[3], straight[3], most = 0;
  for (int k = shape_lattice(chords.shape, chords.dimension, DIVISIONS, points); k-- > 0;) {
    rothe_mesh_to_physical(&grid->view, cell, points[k], curved);
    rothe_mesh_to_physical(&chords, cell, points[k], straight);
    most = MAX(most, distance3(curved, straight));
  }
  return most;
}

/* How far a cell may reach beyond the box of its corners. */
static double reach_of(const rothe_mesh *view, const box_tree *tree, int cell) {
  if (!is_layer(view))
    return 0;
  return tree ? tree->reach[cell] : 2 * straying((const mesh *)view, cell);
}

/* A side of order q misses the surface that it was sampled from by about this much of the cell, and
   a point on that surface must not be refused. */
static double leeway(const mesh *grid, int cell) {
  const int order = mesh_cell_order(grid, cell, ~0U);
  const mesh *unbent = mesh_unbent(grid);
  const double bulging =
      order > 1 ? straying(unbent, cell) / rothe_mesh_diameter(&unbent->view, cell) : 0;
  return MAX(pow(bulging, (order + 1) / 2.0), rounding);
}

/* A little wider than the cells, for points that fall outside by rounding. */
static bounding_box box_around(const rothe_mesh *view, const box_tree *tree, const int *cells,
                               int count) {
  bounding_box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (int at = 0; at < count * view->corners; at++) {
    const double *point =
        mesh_point(view, mesh_corners(view, cells[at / view->corners])[at % view->corners]);
    for (int axis = 0; axis < 3; axis++) {
      box.low[axis] = MIN(box.low[axis], point[axis]);
      box.high[axis] = MAX(box.high[axis], point[axis]);
    }
  }
  double reach = 0;
  for (int k = 0; k < count; k++)
    reach = fmax(reach, reach_of(view, tree, cells[k]));
  for (int axis = 0; axis < 3; axis++) {
    const double margin = reach + 1e-6 * (box.high[axis] - box.low[axis]);
    box.low[axis] -= margin;
    box.high[axis] += margin;
  }
  return box;
}

typedef struct ordering {
  const rothe_mesh *view;
  int axis;
} ordering;

static int along_axis(const void *a, const void *b, void *data) {
  const ordering *by = data;
  const double x = mesh_point(by->view, mesh_corners(by->view, *(const int *)a)[0])[by->axis];
  const double y = mesh_point(by->view, mesh_corners(by->view, *(const int *)b)[0])[by->axis];
  return (x > y) - (x < y);
}

static void build_node(const rothe_mesh *view, box_tree *tree, size_t node, int first, int count) {
  const bounding_box *box = &tree->boxes[node];
  tree->boxes[node] = box_around(view, tree, tree->cells + first, count);
  if (count <= LEAF_CELLS)
    return;
  ordering by = {view, 0};
  for (int axis = 1; axis < view->dimension; axis++)
    by.axis =
        box->high[axis] - box->low[axis] > box->high[by.axis] - box->low[by.axis] ? axis : by.axis;
  g_qsort_with_data(tree->cells + first, count, sizeof(int), along_axis, &by);
  build_node(view, tree, 2 * node + 1, first, count / 2);
  build_node(view, tree, 2 * node + 2, first + count / 2, count - count / 2);
}

/* One block, so that the mesh can free it. */
static box_tree *tree_new(const rothe_mesh *view) {
  BUILDING(A_CACHE);
  const size_t nodes = 4 * (size_t)view->cell_count / LEAF_CELLS + 4;
  const int reaching = is_layer(view) ? view->cell_count : 0;
  box_tree *tree = g_malloc(sizeof *tree + nodes * sizeof(bounding_box) +
                            reaching * sizeof(double) + view->cell_count * sizeof(int));
  tree->reach = (double *)(tree->boxes + nodes);
  tree->cells = (int *)(tree->reach + reaching);
  for (int cell = 0; cell < reaching; cell++)
    tree->reach[cell] = reach_of(view, NULL, cell);
  for (int cell = 0; cell < view->cell_count; cell++)
    tree->cells[cell] = cell;
  build_node(view, tree, 0, 0, view->cell_count);
  return tree;
}

typedef struct query {
  const rothe_mesh *view;
  const box_tree *tree;
  const double *point;
  int best;
  double depth;
} query;

static bool is_in(const query *self, const bounding_box *box) {
  for (int axis = 0; axis < self->view->dimension; axis++)
    if (self->point[axis] < box->low[axis] || self->point[axis] > box->high[axis])
      return false;
  return true;
}

/* Of the cells that hold the point the lowest wins, so the answer does not depend on the tree. */
static void try_cell(query *self, int cell) {
  const bounding_box box = box_around(self->view, self->tree, &cell, 1);
  double reference[3];
  if (!is_in(self, &box))
    return;
  const double depth =
      fmin(rothe_mesh_to_reference(self->view, cell, self->point, reference), -1e-13);
  if (depth <= -rounding && (!is_layer(self->view) || depth < self->depth ||
                             depth <= -leeway((const mesh *)self->view, cell)))
    return;
  if (depth > self->depth || (depth == self->depth && cell < self->best)) {
    self->depth = depth;
    self->best = cell;
  }
}

static void try_node(query *self, const box_tree *tree, size_t node, int first, int count) {
  if (!is_in(self, &tree->boxes[node]))
    return;
  for (int k = 0; count <= LEAF_CELLS && k < count; k++)
    try_cell(self, tree->cells[first + k]);
  if (count <= LEAF_CELLS)
    return;
  try_node(self, tree, 2 * node + 1, first, count / 2);
  try_node(self, tree, 2 * node + 2, first + count / 2, count - count / 2);
}

static int search_cells(const rothe_mesh *view, const double point[3], double reference[3]) {
  mesh *grid = (mesh *)view; /* the tree is a cache, and no part of the mesh's value */
  if (g_atomic_int_add(&grid->searches, 1) == (grid->under ? 0 : SCANS_BEFORE_TREE))
    g_atomic_pointer_set(&grid->tree, tree_new(view));
  const box_tree *tree = g_atomic_pointer_get(&grid->tree);
  query search = {view, tree, point, -1, -INFINITY};
  if (tree)
    try_node(&search, tree, 0, 0, view->cell_count);
  for (int cell = 0; !tree && cell < view->cell_count; cell++)
    try_cell(&search, cell);
  if (search.best >= 0)
    rothe_mesh_to_reference(view, search.best, point, reference);
  return search.best;
}

static void move_inside(const rothe_mesh *view, double reference[3]) {
  double sum = 0;
  for (int axis = 0; axis < view->dimension; axis++)
    sum += reference[axis] = CLAMP(reference[axis], 0, 1);
  for (int axis = 0; view->shape == ROTHE_SIMPLEX && sum > 1 && axis < view->dimension; axis++)
    reference[axis] /= sum;
}

int rothe_mesh_locate(const rothe_mesh *view, const double point[3], double reference[3]) {
  const mesh *start = ((const mesh *)view)->start;
  const int cell = search_cells(start ? &start->view : view, point, reference);
  if (cell < 0 || !is_layer(view))
    return cell;
  move_inside(view, reference);
  if (!start)
    return cell;
  double straight[3];
  rothe_mesh_to_physical(start->view.straight, cell, reference, straight);
  return search_cells(view->straight, straight, reference);
}
