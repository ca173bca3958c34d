/* What the diffusion says of the directions of space. */
#ifndef STEPPING_ANISOTROPY_H
#define STEPPING_ANISOTROPY_H

#include "fem/problem.h"

/* Whether the axes seem to be in different units. If so, writes the length that counts as one along
   each. */
bool find_axis_units(const problem *stated, double units[3]);

/* Whether, in those units, a field somewhere diffuses far faster in one direction than in another.
 */
bool is_strongly_anisotropic(const problem *stated, const double units[3]);

#endif
