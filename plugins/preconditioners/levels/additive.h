/* Preconditioners that add a coarse solve and one term for each hat function of each level. The
   basis functions above degree 1 add the inverses of their diagonal blocks. */
#ifndef LEVELS_ADDITIVE_H
#define LEVELS_ADDITIVE_H

#include "levels.h"

typedef struct additive {
  hierarchy linear; /* whose inverses weigh the terms */
  diagonal_blocks blocks;
  rothe_array *damping; /* of the coarse solve; may stay empty */
  rothe_array *terms;
  bool with_parents; /* the changed hats of old vertices count, not only those of new ones */
} additive;

extern const rothe_option additive_options[];
rothe_status additive_create(void *state, rothe_context *context);
rothe_status additive_prepare(void *state, const rothe_matrix *matrix);
void additive_apply(void *state, const rothe_matrix *matrix, const double *residual, double *out);

#endif
