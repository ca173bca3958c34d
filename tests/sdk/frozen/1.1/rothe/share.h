/* A run on several MPI ranks. Every rank makes the same calls in the same order.

   Estimators, solvers and preconditioners then see one rank's part of the space: its own cells,
   followed by the cells that touch them. Its own basis functions come first, and only their rows of
   a matrix are complete. Vectors also hold copies of the neighbours' entries. The mesh of such a
   part has no parents, levels, roots or overlaps. All other plugins see the whole mesh, or none. */
#ifndef ROTHE_SHARE_H
#define ROTHE_SHARE_H

#include <rothe/status.h>
#include <stddef.h>

typedef struct rothe_share {
  size_t size;
  int communicator; /* for MPI_Comm_f2c */
  int own_cells;
  int own_dofs, all_dofs; /* basis functions of u: on this rank, and on all together */
  /* For each basis function of u in this part: its number among all. Each rank's own follow each
     other, after those of the ranks before it. */
  const int *numbers;
} rothe_share;

/* All ranks must call these together. They do nothing if `share` is null. */

/* Copies the entries of u's basis functions from their owners to the other parts that hold them. */
ROTHE_API void rothe_share_update(const rothe_share *share, double *entries);

/* Replaces each value with its sum, or its maximum, over the ranks. */
ROTHE_API void rothe_share_sum(const rothe_share *share, int count, double *values);
ROTHE_API void rothe_share_maximum(const rothe_share *share, int count, double *values);

#endif
