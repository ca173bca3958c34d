/* Block elimination. For each panel of pivots, with the front split as [A B; C D], the factor holds
   the transposed inverse of A, then A^-1 B, and then C transposed unless the matrix is symmetric.
   So a solve is made of dense products alone. */
#ifndef MULTIFRONTAL_FACTOR_H
#define MULTIFRONTAL_FACTOR_H

#include "plan.h"
#include <string.h>

/* Compiles a function for several instruction sets; the loader picks one. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define CLONED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define CLONED
#endif
#define INLINED static inline __attribute__((always_inline))

/* Four neighbouring doubles at any address. */
typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
#define QUAD(address) (*(quad *)(address))

/* Fields that are coupled with one another and with no others. A complex entry a + ib becomes the
   real block [a b; b -a], which acts on the conjugate unknown and keeps a symmetric matrix so. */
typedef struct group {
  const plan *order;
  int *rows;     /* the place of each unknown in the vectors of the linear problem */
  double *owned; /* the factor, unless an earlier group has had the same matrix all along */
  const double *factor;
} group;

typedef struct workspace {
  const int *position; /* the unknown of each row of the matrix, in its group */
  const int *mirror;   /* the transposed entry of each entry; null if the matrix is symmetric */
  double *front, *stack, *panels;
  int *local, *places, *waiting;
} workspace;

static inline size_t factor_entries(const plan *order, bool symmetric) {
  return order->inverse_entries + (symmetric ? 1 : 2) * order->side_entries;
}

/* The distance between the rows of a front. */
static inline size_t stride_for(int size) { return (size + 11) / 4 * 4; }

/* Fills fields->owned. False if a pivot block is singular. */
bool factorize(const rothe_matrix *matrix, const group *fields, const workspace *work);

/* Solves in place, in the order of elimination. */
void substitute(const group *fields, bool symmetric, double *x);

#endif
