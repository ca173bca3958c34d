/* Consistent directions for the edges of quadrilaterals (Agelek, Anderson, Bangerth and Barth
   2017): opposite edges of a cell are tied together, and each chain of ties gets one direction. */
#include "mesh/entities.h"
#include "mesh/sketch.h"

/* A union-find forest; `flipped` says whether an edge runs against its parent. */
typedef struct chain_link {
  int parent;
  bool flipped;
} chain_link;

/* The root of the chain of a cell's edge, and whether the cell's axis runs against the chain. */
static chain_link direction(const rothe_mesh *view, const int *corners, int axis, int which,
                            entity_table *edges, chain_link *links) {
  const int start = which << (1 - axis);
  const int ends[2] = {view->vertex_master[corners[start]],
                       view->vertex_master[corners[start | 1 << axis]]};
  const int edge = entity_find(edges, 2, ends, true);
  chain_link found = {edge, false};
  for (; links[found.parent].parent != found.parent; found.parent = links[found.parent].parent)
    found.flipped ^= links[found.parent].flipped;
  links[edge] = found;
  return (chain_link){found.parent, found.flipped != (ends[0] > ends[1])};
}

static void flip_axis(int *corners, int axis) {
  const int kept[4] = {corners[0], corners[1], corners[2], corners[3]};
  for (int corner = 0; corner < 4; corner++)
    corners[corner] = kept[corner ^ 1 << axis];
}

bool orient_tensor_cells(const rothe_mesh *view, int *cells) {
  g_autoptr(entity_table) edges = entity_table_new(view->vertex_count);
  g_autofree chain_link *links = g_new0(chain_link, 4 * (size_t)view->cell_count);
  for (int edge = 0; edge < 4 * view->cell_count; edge++)
    links[edge].parent = edge;
  for (int at = 0; at < 2 * view->cell_count; at++) {
    const chain_link near = direction(view, cells + 4 * (at / 2), at % 2, 0, edges, links);
    const chain_link far = direction(view, cells + 4 * (at / 2), at % 2, 1, edges, links);
    if (near.parent != far.parent)
      links[MAX(near.parent, far.parent)] =
          (chain_link){MIN(near.parent, far.parent), near.flipped != far.flipped};
    else if (near.flipped != far.flipped)
      return false;
  }
  for (int at = 0; at < 2 * view->cell_count; at++)
    if (direction(view, cells + 4 * (at / 2), at % 2, 0, edges, links).flipped)
      flip_axis(cells + 4 * (at / 2), at % 2);
  return true;
}
