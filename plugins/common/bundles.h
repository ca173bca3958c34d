/* A bundle is a run of rows with the same columns, such as those of one edge or face, or of coupled
   fields. Working on its rows at once saves most of the indirect addressing. The pattern is
   symmetric, so a row holds either all columns of a bundle or none. */
#ifndef COMMON_BUNDLES_H
#define COMMON_BUNDLES_H

#include <rothe/matrix.h>
#include <string.h>

enum { WIDEST_BUNDLE = 4 };

static inline int row_length(const rothe_matrix *a, int row) {
  return a->row_start[row + 1] - a->row_start[row];
}

static inline bool same_columns(const rothe_matrix *a, int row, int other) {
  return row_length(a, row) == row_length(a, other) &&
         memcmp(a->column + a->row_start[row], a->column + a->row_start[other],
                row_length(a, row) * sizeof(int)) == 0;
}

/* Gives the first row of each bundle the number of its rows, and the others 0. Longer runs are cut
   evenly. */
static inline void find_bundles(const rothe_matrix *a, unsigned char *widths) {
  memset(widths, 0, a->rows);
  for (int row = 0, end = 1; row < a->rows; end++) {
    if (end < a->rows && same_columns(a, row, end))
      continue;
    for (int left = (end - row + WIDEST_BUNDLE - 1) / WIDEST_BUNDLE; left > 0; left--) {
      widths[row] = (unsigned char)((end - row) / left);
      row += widths[row];
    }
  }
}

/* Calls `call` with the width as a constant. */
#define WITH_WIDTH(width, call)                                                                    \
  ((width) == 1 ? call(1) : (width) == 2 ? call(2) : (width) == 3 ? call(3) : call(WIDEST_BUNDLE))

#endif
