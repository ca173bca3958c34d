/* The part of pattern.c that serves spaces with domains. */
#ifndef FEM_THIN_PATTERN_H
#define FEM_THIN_PATTERN_H

#include "fem/pattern.h"

enum { IRREGULAR = -1 }; /* in `field_set` */

/* For each function, its places in cell_dofs. */
typedef struct incidence {
  int *start, *places;
} incidence;

/* Turns the lengths of the rows, held one place too high in `row_start`, into their starts, and
   makes room for the columns. */
rothe_status pattern_place_rows(pattern *shape);

/* Places all rows, and fills in the columns of all but the regular ones. `counts` is the number of
   each function's neighbours. */
rothe_status thin_pattern_start(const space *functions, const incidence *uses, const int *counts,
                                const bool *coupled, pattern *shape);

/* Adds a cell's matrix for one test field and one trial field. It lies in one lane, as
   form_integral.c stores it. */
void thin_pattern_scatter(const pattern *shape, const space *functions, int cell,
                          const int block[2], const double *local, double *values);

#endif
