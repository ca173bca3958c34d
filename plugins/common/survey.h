/* What can be told cheaply about a matrix, for choosing its solver. */
#ifndef COMMON_SURVEY_H
#define COMMON_SURVEY_H

#include <rothe/matrix.h>

/* Whether diffusion outweighs transport, and spreads over many cells in a step. */
bool needs_coarse_levels(const rothe_matrix *a);

#endif
