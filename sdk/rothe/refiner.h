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

/* How long the edges of the next mesh may be, in each direction. */
typedef struct rothe_sizing {
  size_t size;
  const int *marks; /* as for `adapt`, of which only the signs bind */
  /* A positive definite matrix M for each cell. An edge there is short enough if e' M e <= 1, where
     e is the difference of its ends in the cell's reference coordinates. Exactly the cells with
     positive marks have an edge that is too long. */
  const double (*metrics)[3][3];
} rothe_sizing;

typedef struct rothe_refiner {
  rothe_plugin plugin;

  /* Required. Forgets any tree and starts from this mesh, which outlives the plugin. */
  rothe_status (*start)(void *self, const rothe_mesh *mesh);

  /* Required. `marks` belongs to the cells of `mesh`, the last one published. A mark k > 0 asks for
     cells of at most 2^-k times the volume; k < 0 allows up to 2^-k times the volume, but never
     more than a starting cell. The result must conform, across periodic boundaries too. The
     draft's arrays stay valid until the next call. */
  rothe_status (*adapt)(void *self, const rothe_mesh *mesh, const int *marks, rothe_draft *draft);

  /* Optional. The host then calls it in place of `adapt`, with the directions in which the error
     lies. No edge that is too long may be left, and a vertex may go only if all its cells have
     negative marks. Cells may take any shape and need not nest, and cell_level is rounded. Each
     must lie in its root, except that on a straight mesh it may reach into others of its region. */
  rothe_status (*stretch)(void *self, const rothe_mesh *mesh, const rothe_sizing *sizing,
                          rothe_draft *draft);
} rothe_refiner;

#endif
