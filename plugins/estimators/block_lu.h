/* LU factors of many small matrices of one size, without their zeros. So a network of reactions
   costs about as much as it has links. */
#ifndef ESTIMATORS_BLOCK_LU_H
#define ESTIMATORS_BLOCK_LU_H

#include <rothe/plugin.h>

typedef struct block_lu {
  int size, blocks;
  size_t entry_count;
  rothe_array *pivots, *entries; /* of all blocks */
  rothe_array *dense, *waiting;
} block_lu;

void block_lu_create(block_lu *self, rothe_context *context);

/* Forgets all blocks, and makes room for `count`. Returns a matrix of zeros, by rows, in which to
   write the next block. */
double *block_lu_start(block_lu *self, int size, int count);

/* Factorises that matrix column by column, and clears it. */
void block_lu_add(block_lu *self);

/* Overwrites b. An unknown that the rows do not determine becomes zero. */
void block_lu_solve(const block_lu *self, int block, double *b, double *x);

#endif
