#include "mesh/partition.h"

#include "mesh/layers.h"
#include <math.h>
#include <string.h>

enum { CURVE_BITS = 20 };

/* The place of a lattice point on Hilbert's curve (Skilling 2004): undo the turns of each level,
   then read the interleaved bits as a Gray code. */
static guint64 hilbert_place(int dimension, guint32 point[3]) {
  for (guint32 bit = 1U << (CURVE_BITS - 1); bit > 1; bit >>= 1)
    for (int axis = 0; axis < dimension; axis++) {
      const guint32 lower = bit - 1, differing = (point[0] ^ point[axis]) & lower;
      const bool reflect = point[axis] & bit;
      point[0] ^= reflect ? lower : differing;
      point[axis] ^= reflect ? 0 : differing;
    }
  guint64 place = 0;
  for (int level = CURVE_BITS - 1; level >= 0; level--)
    for (int axis = 0; axis < dimension; axis++)
      place = place << 1 | ((place ^ point[axis] >> level) & 1);
  return place;
}

/* The lowest corner and the longest side of the box around a mesh. */
static double bounding_cube(const rothe_mesh *view, double low[3]) {
  double side = 0;
  for (int axis = 0; axis < view->dimension; axis++) {
    double high = low[axis] = mesh_point(view, 0)[axis];
    for (int vertex = 1; vertex < view->vertex_count; vertex++) {
      low[axis] = MIN(low[axis], mesh_point(view, vertex)[axis]);
      high = MAX(high, mesh_point(view, vertex)[axis]);
    }
    side = MAX(side, high - low[axis]);
  }
  return side;
}

typedef struct stop {
  guint64 place;
  int cell;
} stop;

static int by_place(const void *first, const void *second) {
  const stop *a = first, *b = second;
  return a->place != b->place ? (a->place > b->place ? 1 : -1) : a->cell - b->cell;
}

static stop *tour(const rothe_mesh *root, const int axes[3]) {
  double low[3] = {0};
  const double scale = ((1U << CURVE_BITS) - 1) / bounding_cube(root, low);
  stop *stops = g_new(stop, root->cell_count);
  for (int cell = 0; cell < root->cell_count; cell++) {
    double centre[3];
    guint32 point[3] = {0};
    mesh_centre(root, cell, ~0U, centre);
    for (int k = 0; k < root->dimension; k++)
      point[k] = (guint32)(scale * (centre[axes[k]] - low[axes[k]]));
    stops[cell] = (stop){hilbert_place(root->dimension, point), cell};
  }
  qsort(stops, root->cell_count, sizeof *stops, by_place);
  return stops;
}

/* Refiners list the cells of one root in the order of their tree. */
int *mesh_partition(const rothe_mesh *root, const rothe_mesh *view, const int axes[3], int ranks) {
  g_autofree stop *stops = tour(root, axes);
  g_autofree int *next = g_new0(int, root->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++)
    next[view->cell_root[cell]]++;
  for (int k = 0, passed = 0; k < root->cell_count; k++) {
    const int leaves = next[stops[k].cell];
    next[stops[k].cell] = passed;
    passed += leaves;
  }
  int *owners = g_new(int, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++)
    owners[cell] = (int)((gint64)next[view->cell_root[cell]]++ * ranks / view->cell_count);
  return owners;
}

GArray *partition_cells(const rothe_mesh *view, const int *owners, int rank, int *own_count) {
  GArray *cells = g_array_new(FALSE, FALSE, sizeof(int));
  g_autofree bool *touched = g_new0(bool, view->vertex_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    if (owners[cell] != rank)
      continue;
    g_array_append_val(cells, cell);
    for (int corner = 0; corner < view->corners; corner++)
      touched[view->vertex_master[mesh_corners(view, cell)[corner]]] = true;
  }
  *own_count = (int)cells->len;
  for (int cell = 0; cell < view->cell_count; cell++) {
    bool touches = cells->len == 0;
    for (int corner = 0; corner < view->corners; corner++)
      touches |= touched[view->vertex_master[mesh_corners(view, cell)[corner]]];
    if (touches && owners[cell] != rank)
      g_array_append_val(cells, cell);
  }
  return cells;
}

/* The new number of each vertex, or -1. Vertices keep their order. */
static int *number_vertices(const rothe_mesh *view, int count, const int *cells, int *used) {
  int *numbers = g_new0(int, view->vertex_count);
  for (int k = 0; k < count; k++)
    for (int corner = 0; corner < view->corners; corner++)
      numbers[mesh_corners(view, cells[k])[corner]] = true;
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    numbers[vertex] = numbers[vertex] ? (*used)++ : -1;
  return numbers;
}

/* A master may be missing from the part; then the first of its copies stands in. */
static void copy_vertices(const rothe_mesh *view, const int *numbers, rothe_mesh *part) {
  double *coordinates = g_new(double, 3 * (size_t)part->vertex_count);
  int *masters = g_new(int, part->vertex_count);
  g_autofree int *stand_in = g_memdup2(numbers, view->vertex_count * sizeof(int));
  for (int vertex = 0; vertex < view->vertex_count; vertex++) {
    const int number = numbers[vertex], master = view->vertex_master[vertex];
    if (number < 0)
      continue;
    memcpy(coordinates + 3 * (size_t)number, mesh_point(view, vertex), sizeof(double[3]));
    stand_in[master] = stand_in[master] < 0 ? number : stand_in[master];
    masters[number] = stand_in[master];
  }
  part->coordinates = coordinates;
  part->vertex_master = masters;
}

static void copy_faces(const mesh *grid, const int *cells, mesh *part) {
  g_autofree int *place = g_new0(int, grid->view.cell_count); /* in `cells`, plus one */
  for (int k = 0; k < part->view.cell_count; k++)
    place[cells[k]] = k + 1;
  GArray *faces = g_array_new(FALSE, FALSE, sizeof(boundary_face));
  for (int k = 0; k < grid->face_count; k++) {
    boundary_face face = grid->faces[k];
    face.cell = place[face.cell] - 1;
    if (face.cell >= 0)
      g_array_append_val(faces, face);
  }
  part->face_count = (int)faces->len;
  part->faces = (boundary_face *)g_array_free(faces, FALSE);
}

const mesh *mesh_extract(const mesh *grid, int count, const int *cells) {
  const rothe_mesh *view = grid->view.straight;
  g_autoptr(mesh) part = mesh_new(view->dimension, view->shape);
  g_autofree int *numbers = number_vertices(view, count, cells, &part->view.vertex_count);
  int *corners = g_new(int, (size_t)count * view->corners);
  part->view.cell_count = count;
  int *roots = g_new(int, count);
  part->view.cells = corners;
  part->view.cell_root = roots;
  part->view.cell_region = part->cell_part = g_new(int, count);
  for (int k = 0; k < count; k++) {
    for (int corner = 0; corner < view->corners; corner++)
      *corners++ = numbers[mesh_corners(view, cells[k])[corner]];
    roots[k] = view->cell_root[cells[k]];
    part->cell_part[k] = grid->cell_part[cells[k]];
  }
  part->affine = mesh_straight(grid)->affine;
  part->cell_parts = g_ptr_array_ref(grid->cell_parts);
  part->face_parts = g_ptr_array_ref(grid->face_parts);
  copy_vertices(view, numbers, &part->view);
  copy_faces(grid, cells, part);
  return mesh_shaped_like(part, grid);
}
