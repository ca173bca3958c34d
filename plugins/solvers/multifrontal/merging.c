/* An order for elements whose sides have basis functions. Eliminating a side merges its two cells,
   and any function can be eliminated without further fill once all its cells have merged. So only
   the sides need the minimum degree order, and their graph has a tenth of the entries. */
#include "plan.h"
#include <amd.h>
#include <string.h>

/* For each node, its cells. */
typedef struct incidence {
  int *start, *cells;
} incidence;

static incidence find_cells(const rothe_space *space, const graph *nodes) {
  g_autofree int *node_of = g_new0(int, space->dofs); /* of a node's first function, plus one */
  incidence found = {g_new0(int, nodes->count + 3),
                     g_new(int, (size_t)space->mesh->cell_count * space->functions)};
  for (int node = 0; node < nodes->count; node++)
    node_of[nodes->first_dof[node]] = node + 1;
  for (int pass = 0; pass < 2; pass++) {
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
      const int *dofs = space->cell_dofs + (size_t)cell * space->enriched_functions;
      for (int i = 0; i < space->functions; i++)
        if (pass == 0)
          found.start[node_of[dofs[i]] + 1]++;
        else
          found.cells[found.start[node_of[dofs[i]]]++] = cell;
    }
    for (int k = 1; pass == 0 && k <= nodes->count; k++)
      found.start[k + 1] += found.start[k];
  }
  return found;
}

static bool is_side(incidence uses, int node) {
  return uses.start[node + 1] - uses.start[node] == 2;
}

/* Lists the sides in the order of minimum degree. Returns their number, or 0 if memory runs out. */
static int order_sides(const graph *nodes, incidence uses, int *sides) {
  g_autofree int *rank = g_new(int, nodes->count);
  g_autofree int *listed = g_new(int, nodes->count);
  g_autofree int *start = g_new0(int, nodes->count + 1);
  g_autofree int *neighbours = g_new(int, nodes->start[nodes->count] + 1);
  int count = 0;
  for (int node = 0; node < nodes->count; node++) {
    listed[count] = node;
    rank[node] = is_side(uses, node) ? count++ : -1;
  }
  for (int side = 0, next = 0; side < count; start[++side] = next)
    for (int k = nodes->start[listed[side]]; k < nodes->start[listed[side] + 1]; k++) {
      neighbours[next] = rank[nodes->neighbours[k]];
      next += neighbours[next] >= 0;
    }
  if (amd_order(count, start, neighbours, sides, NULL, NULL) < AMD_OK)
    return 0;
  for (int k = 0; k < count; k++)
    sides[k] = listed[sides[k]];
  return count;
}

/* A tree of merged cells. The smaller goes under the larger, so paths are short. */
typedef struct merger {
  int parent, size;
  int time; /* at which it went under its parent; G_MAXINT for a root */
} merger;

static int root_of(const merger *cells, int cell) {
  while (cells[cell].time != G_MAXINT)
    cell = cells[cell].parent;
  return cell;
}

static void merge(merger *cells, const int pair[2], int time) {
  const int a = root_of(cells, pair[0]), b = root_of(cells, pair[1]);
  const int small = cells[a].size < cells[b].size ? a : b, large = a + b - small;
  if (a == b)
    return;
  cells[large].size += cells[small].size;
  cells[small] = (merger){large, cells[small].size, time};
}

/* When two cells have merged: 0 for the same one, and G_MAXINT if never. */
static int meeting_time(const merger *cells, int a, int b) {
  int time = 0;
  while (a != b && time != G_MAXINT) {
    int *earlier = cells[a].time < cells[b].time ? &a : &b;
    time = cells[*earlier].time;
    *earlier = cells[*earlier].parent;
  }
  return time;
}

/* Sorts the nodes by the time at which their cells have merged, of which `last` is the latest.
   False if that is never for more than a few. */
static bool sort_nodes(const graph *nodes, incidence uses, const merger *cells, int last,
                       int *order) {
  g_autofree int *times = g_new0(int, nodes->count);
  g_autofree int *start = g_new0(int, last + 3);
  for (int node = 0; node < nodes->count; node++) {
    const int *own = uses.cells + uses.start[node], count = uses.start[node + 1] - uses.start[node];
    for (int k = 1; k < count; k++) {
      const int time = meeting_time(cells, own[0], own[k]);
      times[node] = MAX(times[node], MIN(time, last + 1));
    }
    start[times[node] + 1]++;
  }
  const int stranded = start[last + 2];
  for (int time = 0; time <= last; time++)
    start[time + 1] += start[time];
  for (int node = 0; node < nodes->count; node++)
    order[start[times[node]]++] = node;
  return stranded <= PANEL;
}

bool merging_order(const rothe_space *space, const graph *nodes, int *order) {
  const incidence uses = find_cells(space, nodes);
  g_autofree merger *cells = g_new(merger, space->mesh->cell_count);
  const int count = order_sides(nodes, uses, order);
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    cells[cell] = (merger){cell, 1, G_MAXINT};
  for (int k = 0; k < count; k++)
    merge(cells, uses.cells + uses.start[order[k]], k + 1);
  const bool ordered = count > 0 && sort_nodes(nodes, uses, cells, count, order);
  g_free(uses.start);
  g_free(uses.cells);
  return ordered;
}
