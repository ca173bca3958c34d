/* Block elimination. For each panel of pivots, with the front split as [A B; C D], the factor holds
   the transposed inverse of A and then C transposed. All A^-1 B follow at the end; for a symmetric
   matrix they take the place of C instead. So a solve is two streams of dense products. */
#ifndef MULTIFRONTAL_FACTOR_H
#define MULTIFRONTAL_FACTOR_H

#include "../../common/quad.h"
#include "plan.h"
#include <string.h>

/* So many deliveries are fetched in advance, and so many empty ones end the list. */
enum { LOOK_AHEAD = 16 };

/* A block of the matrix, by its first entry and the place of that in a front. */
typedef struct delivery {
  int entry, place;
  guint16 pitch; /* from one row to the next in the matrix */
  guint8 rows, columns;
} delivery;

/* Fields that depend on one another. A complex entry a + ib becomes the
   real block [a b; b -a], which acts on the conjugate unknown and keeps a symmetric matrix so. */
typedef struct group {
  int index;
  int step; /* between the rows of a bundle; other fields lie between those of an unlinked one */
  const plan *order;
  int *rows;     /* the place of each unknown in the vectors of the linear problem */
  double *owned; /* the factor, unless an earlier group has had the same matrix all along */
  const double *factor;
  delivery *deliveries[MOST_PARTS + 1]; /* for each part; made along with `owned` */
  int (*delivery_ranges)[2];            /* for each front */
  /* Null, or for each row in the order of elimination: its entries in earlier groups. */
  int *input_start, *inputs;
} group;

/* The group of a row of the matrix, and its unknown there. */
typedef struct row_place {
  int group, unknown;
  int height; /* of the bundle that it starts, or 0; a bundle stays within one front */
} row_place;

/* Where one part is factorised. */
typedef struct bench {
  double *front, *stack, *panels;
  int *local, *places, *strips;
} bench;

typedef struct workspace {
  const row_place *places;
  bench benches[MOST_PARTS + 1];
  double **updates; /* of each front, on its part's stack */
} workspace;

static inline size_t factor_entries(const plan *order, bool symmetric) {
  return order->lower_entries + (symmetric ? 0 : order->upper_entries);
}

/* The distance between the rows of a front. */
static inline size_t stride_for(int size) { return (size + 11) / 4 * 4; }

/* Sets the heights of a group's rows. */
void find_heights(const rothe_matrix *matrix, const group *fields, row_place *places);

/* For the first entry of each block, that of the transposed one. The caller frees them. */
int *mirror_blocks(const rothe_matrix *matrix, const row_place *places);

/* `mirror` is null for a symmetric matrix. */
void list_deliveries(const rothe_matrix *matrix, const workspace *work, const int *mirror,
                     group *fields);

/* Fills fields->owned. False if a pivot block is singular. */
bool factorize(const rothe_matrix *matrix, const group *fields, const workspace *work);

/* Solves in place, in the order of elimination. x has room for the copies of the top. */
void substitute(const group *fields, bool symmetric, double *x);

#endif
