/* The part of pattern.c that serves spaces of mixed degrees. */
#ifndef FEM_MIXED_PATTERN_H
#define FEM_MIXED_PATTERN_H

#include "fem/pattern.h"

/* Places and fills all rows of a pattern whose fields have been ranked. */
rothe_status mixed_pattern_fill(const space *functions, const bool *coupled, pattern *shape);

/* Adds a cell's matrix for one test field and one trial field, as thin_pattern_scatter does. The
   space may be a tier. */
void mixed_pattern_scatter(const pattern *shape, const space *functions, int cell,
                           const int block[2], const double *local, double *values);

#endif
