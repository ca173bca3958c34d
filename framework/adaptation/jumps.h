/* Limits the refinement at jumps that move with no diffusion. */
#ifndef ADAPTATION_JUMPS_H
#define ADAPTATION_JUMPS_H

#include "stepping/stepper.h"

/* Lowers one field's indicators in the smallest cells, if it can have such jumps. `end` is the
   solution that they belong to, and `share` the part of the steps' tolerance that the mesh has. */
void jumps_limit(stepper *steps, const rothe_vector *end, int field, double share,
                 double *indicators);

#endif
