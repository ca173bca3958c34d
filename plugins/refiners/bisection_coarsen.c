/* Coarsening undoes the bisections around a vertex together, which keeps the mesh conforming. */
#include "bisection.h"
#include <string.h>

/* Whether both children are leaves that may be merged. */
static bool wants_merging(const forest *self, const node *parent) {
  const node *children = node_at(self, parent->child);
  return parent->child && !children[0].child && !children[1].child && children[0].mark < 0 &&
         children[1].mark < 0;
}

/* A vertex stays if a leaf touches it that merging would not rid of it. `made_by` is the vertex
   that merging this node's parent would remove, or -1. */
static void keep_needed(const forest *self, const node *at, int made_by, bool *needed) {
  for (int side = 0; at->child && side < 2; side++)
    keep_needed(self, node_at(self, at->child + side), wants_merging(self, at) ? at->midpoint : -1,
                needed);
  for (int corner = 0; !at->child && corner < self->start->corners; corner++)
    if (at->corners[corner] != made_by)
      needed[vertex_at(self, at->corners[corner])->master] = true;
}

static bool merge_unneeded(const forest *self, node *at, const bool *needed) {
  if (!at->child)
    return false;
  node *children = node_at(self, at->child);
  if (!wants_merging(self, at) || needed[vertex_at(self, at->midpoint)->master]) {
    const bool first = merge_unneeded(self, children, needed);
    return merge_unneeded(self, children + 1, needed) || first;
  }
  at->child = 0;
  at->mark = MAX(children[0].mark, children[1].mark) + 1;
  return true;
}

void bisection_coarsen(const forest *self) {
  g_autofree bool *needed = g_new(bool, self->vertices->count);
  for (bool merged = true; merged;) {
    merged = false;
    memset(needed, 0, self->vertices->count * sizeof *needed);
    for (int root = 0; root < self->start->cell_count; root++)
      keep_needed(self, node_at(self, root), -1, needed);
    for (int root = 0; root < self->start->cell_count; root++)
      merged |= merge_unneeded(self, node_at(self, root), needed);
  }
}
