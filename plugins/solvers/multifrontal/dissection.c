/* Nested dissection (George 1973) by planes. The cells are cut in two again and again; a basis
   function is eliminated the later, the earlier the cut that divides its cells. */
#include "plan.h"
#include <math.h>

enum { CANDIDATES = 7, DEEPEST_CHOICE = 32 };

typedef struct box {
  float low[3], high[3]; /* relative to the first vertex and its cell, so the range suffices */
  int cell;
} box;

typedef struct cut {
  int axis;
  float at;
  double cost;
} cut;

/* A cell goes to the side of its low end. The cost is the cells on the cut over the balance; a cut
   through cells leaves a longer border than one along their sides. */
static void try_cut(const box *cells, int count, int axis, float at, cut *best) {
  int before = 0, touching = 0, crossing = 0;
  for (const box *cell = cells; cell < cells + count; cell++) {
    const int low = cell->low[axis] < at;
    before += low;
    touching += low & (cell->high[axis] >= at);
    crossing += low & (cell->high[axis] > at);
  }
  const double cost = (1 + touching + 0.5 * crossing) / ((double)before * (count - before));
  if (cost < best->cost)
    *best = (cut){axis, at, cost};
}

/* Moves the cells of one side to the front, and returns their number. */
static int divide(box *cells, int count, int dimension) {
  const int candidates = MIN(count, count > 200 ? 3 * CANDIDATES : CANDIDATES);
  cut best = {.cost = INFINITY};
  for (int axis = 0; axis < dimension; axis++)
    for (int k = 0; k < candidates; k++)
      try_cut(cells, count, axis, cells[(int)(fmod(0.5 + 0.618034 * k, 1) * count)].low[axis],
              &best);
  int before = 0;
  for (int k = 0; isfinite(best.cost) && k < count; k++)
    if (cells[k].low[best.axis] < best.at) {
      const box kept = cells[k];
      cells[k] = cells[before];
      cells[before++] = kept;
    }
  return before > 0 ? before : count / 2;
}

/* The bits of a cell's path tell its side of each cut, from the highest on. */
static void dissect(box *cells, int count, int dimension, int depth, guint64 path, guint64 *paths) {
  if (count == 1) {
    paths[cells->cell] = path;
    return;
  }
  const int before = depth < DEEPEST_CHOICE ? divide(cells, count, dimension) : count / 2;
  dissect(cells, before, dimension, depth + 1, path, paths);
  dissect(cells + before, count - before, dimension, depth + 1, path | (guint64)1 << (63 - depth),
          paths);
}

static guint64 *cell_paths(const rothe_mesh *mesh) {
  g_autofree box *cells = g_new(box, mesh->cell_count);
  const double scale = 1 / rothe_mesh_diameter(mesh, 0);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    box *at = &cells[cell];
    at->cell = cell;
    for (int corner = 0; corner < mesh->corners; corner++)
      for (int axis = 0; axis < mesh->dimension; axis++) {
        const size_t vertex = mesh->cells[(size_t)cell * mesh->corners + corner];
        const float x =
            (float)(scale * (mesh->coordinates[3 * vertex + axis] - mesh->coordinates[axis]));
        at->low[axis] = corner ? MIN(at->low[axis], x) : x;
        at->high[axis] = corner ? MAX(at->high[axis], x) : x;
      }
  }
  guint64 *paths = g_new(guint64, mesh->cell_count);
  dissect(cells, mesh->cell_count, mesh->dimension, 0, 0, paths);
  return paths;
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
