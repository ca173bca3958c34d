/* Transfers carry the solution and the integrator's history to a new mesh of simplices. */
#ifndef ROTHE_TRANSFER_H
#define ROTHE_TRANSFER_H

#include <rothe/plugin.h>
#include <rothe/space.h>

typedef struct rothe_move {
  size_t size;
  const rothe_space *from, *to; /* the mesh of `to` lists its overlaps with that of `from` */

  /* Coefficients in the enriched spaces; the first is the solution. Apply one linear map to all of
     them, or the differences that multistep methods take lose their meaning. */
  int count;
  const double *const *sources;
  double *const *targets; /* zero on entry */

  /* For each unknown of u, the integral of its basis function times the capacity, so that a field's
     amount is the sum of coefficient times moment. */
  const double *from_moments, *to_moments;
  const bool *constrained; /* for each new unknown: the host will set its Dirichlet value */
} rothe_move;

typedef struct rothe_transfer {
  rothe_plugin plugin;

  /* Required. Fills the targets, surplus included. */
  rothe_status (*transfer)(void *self, const rothe_move *move);
} rothe_transfer;

#endif
