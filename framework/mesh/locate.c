/* Finds the cell that holds a point. A mesh that is searched often gets a tree of bounding boxes.
 */
#include "base/memory.h"
#include "mesh/mesh.h"
#include <math.h>
#include <stdlib.h>

enum { LEAF_CELLS = 8, SCANS_BEFORE_TREE = 16 };

typedef struct bounding_box {
  double low[3], high[3];
} bounding_box;

/* Node n covers a range of `cells`; its children 2n + 1 and 2n + 2 cover the halves. */
struct box_tree {
  int *cells;
  bounding_box boxes[];
};

/* A little wider than the cells, for points that fall outside by rounding. */
static bounding_box box_around(const rothe_mesh *view, const int *cells, int count) {
  bounding_box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (int at = 0; at < count * view->corners; at++) {
    const double *point =
        mesh_point(view, mesh_corners(view, cells[at / view->corners])[at % view->corners]);
    for (int axis = 0; axis < 3; axis++) {
      box.low[axis] = MIN(box.low[axis], point[axis]);
      box.high[axis] = MAX(box.high[axis], point[axis]);
    }
  }
  for (int axis = 0; axis < 3; axis++) {
    const double margin = 1e-6 * (box.high[axis] - box.low[axis]);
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
  tree->boxes[node] = box_around(view, tree->cells + first, count);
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
  box_tree *tree =
      g_malloc(sizeof *tree + nodes * sizeof(bounding_box) + view->cell_count * sizeof(int));
  tree->cells = (int *)(tree->boxes + nodes);
  for (int cell = 0; cell < view->cell_count; cell++)
    tree->cells[cell] = cell;
  build_node(view, tree, 0, 0, view->cell_count);
  return tree;
}

typedef struct query {
  const rothe_mesh *view;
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
  const bounding_box box = box_around(self->view, &cell, 1);
  double reference[3];
  if (!is_in(self, &box))
    return;
  const double depth =
      fmin(rothe_mesh_to_reference(self->view, cell, self->point, reference), -1e-13);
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

int rothe_mesh_locate(const rothe_mesh *view, const double point[3], double reference[3]) {
  mesh *grid = (mesh *)view; /* the tree is a cache, and no part of the mesh's value */
  query search = {view, point, -1, -1e-7};
  if (g_atomic_int_add(&grid->searches, 1) == SCANS_BEFORE_TREE)
    g_atomic_pointer_set(&grid->tree, tree_new(view));
  const box_tree *tree = g_atomic_pointer_get(&grid->tree);
  if (tree)
    try_node(&search, tree, 0, 0, view->cell_count);
  for (int cell = 0; !tree && cell < view->cell_count; cell++)
    try_cell(&search, cell);
  if (search.best >= 0)
    rothe_mesh_to_reference(view, search.best, point, reference);
  return search.best;
}
