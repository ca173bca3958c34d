/* An order of elimination for threads. The bundles of rows are cut into slabs, and those that touch
   a later slab are taken out to form the seam, which is eliminated last. No two slabs touch then.
   Their number follows from the matrix alone, so no result depends on the threads. */
#ifndef PRECONDITIONERS_SLABS_H
#define PRECONDITIONERS_SLABS_H

#include "../common/bundles.h"
#include <rothe/plugin.h>

enum {
  MOST_SLABS = 16,
  QUANTUM = 4 /* zeros fill a bundle's columns up to a multiple of this, which spares a branch */
};

/* A place in a triangle, which holds each column once for a bundle, and a value for each row. */
typedef struct cursor {
  int columns, values;
} cursor;

/* The seam counts as one more slab. */
typedef struct slabs {
  unsigned long pattern;
  int count, longest_row;
  int start[MOST_SLABS + 2];     /* in `bundles` */
  rothe_array *bundles;          /* their first rows, by slab and then ascending */
  rothe_array *widths, *in_seam; /* for each row; see find_bundles */
  cursor lower[MOST_SLABS + 2], upper[MOST_SLABS + 2]; /* where each slab starts */
} slabs;

void slabs_create(slabs *self, rothe_context *context);
void slabs_plan(slabs *self, const rothe_matrix *a);

/* Lists a row's columns, those of the seam first, and returns how many there are. `columns` has
   room for one more. */
int slabs_sort_row(const slabs *self, const rothe_matrix *a, int row, int *columns);

#endif
