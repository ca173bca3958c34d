/* Markers choose the cells to refine. The host chooses cells to coarsen among the rest. */
#ifndef ROTHE_MARKER_H
#define ROTHE_MARKER_H

#include <rothe/mesh.h>
#include <rothe/plugin.h>

typedef struct rothe_marking {
  size_t size;
  const rothe_mesh *mesh;
  const double *indicators; /* each cell's squared error, in units of the tolerance */
  double target;            /* the sum of indicators to aim at; the present sum is larger */
  double
      reduction; /* of a cell's indicator, summed over both halves, when a smooth one is halved */
  /* The indicator of the cell that each one was refined from; 0 where that is not known. */
  const double *parent_indicators;
  const int *parent_halvings; /* how often that cell's volume was halved to give this one */
} rothe_marking;

typedef struct rothe_marker {
  rothe_plugin plugin;

  /* Required. `marks` is zero on entry; set it to how often each cell's volume is to be halved,
     for at least one cell. The host estimates again and calls again if that was not enough. */
  rothe_status (*mark)(void *self, const rothe_marking *marking, int *marks);
} rothe_marker;

#endif
