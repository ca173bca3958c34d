/* An order of elimination for threads. The rows are cut into slabs, and those that touch a later
   slab are taken out to form the seam, which is eliminated last. No two slabs touch then. Their
   number follows from the matrix alone, so no result depends on the threads. */
#ifndef PRECONDITIONERS_SLABS_H
#define PRECONDITIONERS_SLABS_H

#include <rothe/matrix.h>
#include <rothe/plugin.h>

enum { MOST_SLABS = 16 };

/* The seam counts as one more slab. */
typedef struct slabs {
  unsigned long pattern;
  int count, longest_row;
  int start[MOST_SLABS + 2];   /* in `rows` */
  rothe_array *rows, *in_seam; /* by slab and then ascending; a flag for each row */
  /* The entries of the two triangles in the slabs up to and including each. */
  int lower_end[MOST_SLABS + 1], upper_end[MOST_SLABS + 1];
} slabs;

void slabs_create(slabs *self, rothe_context *context);
void slabs_plan(slabs *self, const rothe_matrix *a);

/* Lists a row's columns, those of the seam first, and returns how many there are. */
int slabs_sort_row(const slabs *self, const rothe_matrix *a, int row, int *columns);

#endif
