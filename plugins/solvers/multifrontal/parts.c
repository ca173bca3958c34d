/* Cuts the tree of fronts into subtrees, and packs those into parts of equal weight (Geist and Ng
   1989). The number of parts follows from the size alone, so no result depends on the threads. */
#include "plan.h"
#include <string.h>

enum { MOST_CUTS = 200 };

typedef struct subtree {
  double weight;
  int root;
} subtree;

static int by_weight(const void *first, const void *second) {
  const subtree *a = first, *b = second;
  return a->weight != b->weight ? (a->weight < b->weight ? 1 : -1) : a->root - b->root;
}

static double weight_of(const front *at) { return FRONT_COST + (double)at->pivots * at->size; }

/* Gives each subtree, heaviest first, to the lightest part. Returns the heaviest part's weight. */
static double pack(GArray *subtrees, int parts, int *part_of) {
  double loads[MOST_PARTS] = {0}, heaviest = 0;
  g_array_sort(subtrees, by_weight);
  for (guint k = 0; k < subtrees->len; k++) {
    int lightest = 0;
    for (int part = 1; part < parts; part++)
      lightest = loads[part] < loads[lightest] ? part : lightest;
    loads[lightest] += g_array_index(subtrees, subtree, k).weight;
    part_of[g_array_index(subtrees, subtree, k).root] = lightest;
    heaviest = MAX(heaviest, loads[lightest]);
  }
  return heaviest;
}

/* Moves the root of the heaviest subtree to the top, for as long as that may still shorten the time
   of the top plus that of the heaviest part. */
static void cut(plan *self, const double *weights, GArray *subtrees, double total, int *best) {
  g_autofree int *part_of =
      memset(g_new(int, self->front_count), -1, self->front_count * sizeof(int));
  double top = 0, shortest = G_MAXDOUBLE;
  for (int cuts = 0; cuts < MOST_CUTS && top + (total - top) / self->parts < 0.98 * shortest;
       cuts++) {
    const double time = top + pack(subtrees, self->parts, part_of);
    if (time < shortest)
      memcpy(best, part_of, self->front_count * sizeof *best);
    shortest = MIN(shortest, time);
    if (subtrees->len == 0)
      break;
    const int root = g_array_index(subtrees, subtree, 0).root;
    g_array_remove_index(subtrees, 0);
    part_of[root] = self->parts;
    top += weight_of(&self->fronts[root]);
    for (int child = self->fronts[root].child; child >= 0; child = self->fronts[child].sibling)
      g_array_append_vals(subtrees, &((subtree){weights[child], child}), 1);
  }
}

void plan_divide(plan *self, const int *parent) {
  g_autofree double *weights = g_new0(double, self->front_count);
  g_autofree int *part_of = g_new0(int, self->front_count);
  g_autoptr(GArray) subtrees = g_array_new(FALSE, FALSE, sizeof(subtree));
  double total = 0;
  for (int k = 0; k < self->front_count; k++) {
    weights[k] += weight_of(&self->fronts[k]);
    total += weight_of(&self->fronts[k]);
    if (parent[k] >= 0)
      weights[parent[k]] += weights[k];
    else
      g_array_append_vals(subtrees, &((subtree){weights[k], k}), 1);
  }
  self->parts = total < 2e4 ? 1 : total < 2e6 ? 2 : total < 2e7 ? 4 : total < 1e8 ? 8 : MOST_PARTS;
  if (self->parts > 1)
    cut(self, weights, subtrees, total, part_of);
  for (int k = self->front_count - 1; k >= 0; k--)
    self->fronts[k].part = part_of[k] >= 0 ? part_of[k] : self->fronts[parent[k]].part;
}
