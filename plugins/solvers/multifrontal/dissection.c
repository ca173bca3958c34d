/* Nested dissection (George 1973) by planes. The cells are cut in two again and again; a basis
   function is eliminated the later, the earlier the cut that divides its cells. */
#include "factor.h"
#include <math.h>

enum { CANDIDATES = 7, DEEPEST_CHOICE = 32 };

/* The cells' boxes, relative to the first vertex and its cell, so that the range suffices. */
typedef struct boxes {
  float *low[3], *high[3];
  int *cell;
} boxes;

typedef struct cut {
  int axis;
  float at;
  double cost;
} cut;

/* A cell goes to the side of its low end. The cost is the cells on the cut over the balance; a cut
   through cells leaves a longer border than one along their sides. */
CLONED static void try_cut(const boxes *all, int first, int count, int axis, float at, cut *best) {
  const float *lows = all->low[axis] + first, *highs = all->high[axis] + first;
  int before = 0, touching = 0, crossing = 0;
  for (int k = 0; k < count; k++) {
    const int low = lows[k] < at;
    before += low;
    touching += low & (highs[k] >= at);
    crossing += low & (highs[k] > at);
  }
  const double cost = (1 + touching + 0.5 * crossing) / ((double)before * (count - before));
  if (cost < best->cost)
    *best = (cut){axis, at, cost};
}

static void swap_floats(float *values, int a, int b) {
  const float kept = values[a];
  values[a] = values[b];
  values[b] = kept;
}

static void swap_boxes(const boxes *all, int dimension, int a, int b) {
  const int cell = all->cell[a];
  all->cell[a] = all->cell[b];
  all->cell[b] = cell;
  for (int axis = 0; axis < dimension; axis++) {
    swap_floats(all->low[axis], a, b);
    swap_floats(all->high[axis], a, b);
  }
}

/* Moves the cells of one side to the front, and returns their number. */
static int divide(const boxes *all, int first, int count, int dimension) {
  const int candidates = MIN(count, count > 200 ? 3 * CANDIDATES : CANDIDATES);
  cut best = {.cost = INFINITY};
  for (int k = 0; k < candidates; k++) {
    const double share = 0.5 + 0.618034 * k;
    const int chosen = first + (int)((share - (int)share) * count);
    for (int axis = 0; axis < dimension; axis++)
      try_cut(all, first, count, axis, all->low[axis][chosen], &best);
  }
  int before = 0;
  for (int k = first; isfinite(best.cost) && k < first + count; k++)
    if (all->low[best.axis][k] < best.at)
      swap_boxes(all, dimension, k, first + before++);
  return before > 0 ? before : count / 2;
}

typedef struct dissection {
  boxes all;
  int dimension;
  guint64 *paths; /* the bits tell a cell's side of each cut, from the highest on */
} dissection;

static void dissect(const dissection *job, int first, int count, int depth, guint64 path) {
  if (count == 1) {
    job->paths[job->all.cell[first]] = path;
    return;
  }
  const int before = depth < DEEPEST_CHOICE && count > 2
                         ? divide(&job->all, first, count, job->dimension)
                         : count / 2;
  dissect(job, first, before, depth + 1, path);
  dissect(job, first + before, count - before, depth + 1, path | (guint64)1 << (63 - depth));
}

static void measure_boxes(const rothe_mesh *mesh, int axis, float *low, float *high) {
  const double scale = 1 / rothe_mesh_diameter(mesh, 0);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int corner = 0; corner < mesh->corners; corner++) {
      const size_t vertex = mesh->cells[(size_t)cell * mesh->corners + corner];
      const float x =
          (float)(scale * (mesh->coordinates[3 * vertex + axis] - mesh->coordinates[axis]));
      low[cell] = corner ? MIN(low[cell], x) : x;
      high[cell] = corner ? MAX(high[cell], x) : x;
    }
}

static guint64 *cell_paths(const rothe_mesh *mesh) {
  const size_t count = mesh->cell_count;
  g_autofree float *ends = g_new(float, 6 * count);
  g_autofree int *cells = g_new(int, count);
  dissection job = {
      .all.cell = cells, .dimension = mesh->dimension, .paths = g_new(guint64, count)};
  for (int cell = 0; cell < mesh->cell_count; cell++)
    cells[cell] = cell;
  for (int axis = 0; axis < 3; axis++) {
    job.all.low[axis] = ends + 2 * count * axis;
    job.all.high[axis] = job.all.low[axis] + count;
    measure_boxes(mesh, axis, job.all.low[axis], job.all.high[axis]);
  }
  dissect(&job, 0, mesh->cell_count, 0, 0);
  return job.paths;
}

void dissection_order(const rothe_space *space, int count, const int *first_dof, int *order) {
  g_autofree guint64 *paths = cell_paths(space->mesh);
  g_autofree guint64 *ones = g_new0(guint64, space->dofs);
  g_autofree guint64 *zeros = g_new0(guint64, space->dofs);
  g_autofree int *heights = g_new(int, count);
  int start[66] = {0};
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    for (int i = 0; i < space->functions; i++) {
      const int dof = space->cell_dofs[(size_t)cell * space->enriched_functions + i];
      ones[dof] |= paths[cell];
      zeros[dof] |= ~paths[cell];
    }
  for (int node = 0; node < count; node++) {
    const guint64 both = ones[first_dof[node]] & zeros[first_dof[node]];
    heights[node] = both ? 64 - __builtin_clzll(both) : 0;
    start[heights[node] + 1]++;
  }
  for (int height = 0; height < 64; height++)
    start[height + 1] += start[height];
  for (int node = 0; node < count; node++)
    order[start[heights[node]]++] = node;
}
