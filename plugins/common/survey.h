/* What can be told cheaply about a matrix, for choosing its solver. */
#ifndef COMMON_SURVEY_H
#define COMMON_SURVEY_H

#include <rothe/matrix.h>

/* The mean number of real unknowns that are coupled at a basis function. */
double coupled_unknowns(const rothe_matrix *a);

/* About how many numbers a sparse factorisation holds. */
double factor_size(const rothe_matrix *a);

/* Whether diffusion outweighs transport, and spreads over many cells in a step. */
bool needs_coarse_levels(const rothe_matrix *a);

#endif
