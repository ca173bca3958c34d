/* Refiners own a tree of simplices and publish its leaves. Keep the tree in history arrays. */
#ifndef ROTHE_REFINER_H
#define ROTHE_REFINER_H

#include <rothe/mesh.h>
#include <rothe/plugin.h>

/* The next mesh, with the members of rothe_mesh. The host copies the arrays, keeps the numbers of
   vertices and cells, and works out coordinates, regions, boundaries and periodic masters. */
typedef struct rothe_draft {
  size_t size;
  int vertex_count, cell_count;
  const int *vertex_parents;
  const int *cells; /* the corners of a cell in any order */
  const int *cell_level, *cell_root;
  const int *overlap_start, *overlaps; /* may list old cells that only touch the new one */
} rothe_draft;

typedef struct rothe_refiner {
  rothe_plugin plugin;

  /* Required. Forgets any tree and starts from this mesh, which outlives the plugin. */
  rothe_status (*start)(void *self, const rothe_mesh *mesh);

  /* Required. `marks` belongs to the cells of `mesh`, the last one published. A mark k > 0 asks for
     cells of at most 2^-k times the volume; k < 0 allows up to 2^-k times the volume, but never
     more than a starting cell. The result must conform, across periodic boundaries too. The
     draft's arrays stay valid until the next call. */
  rothe_status (*adapt)(void *self, const rothe_mesh *mesh, const int *marks, rothe_draft *draft);
} rothe_refiner;

#endif
