/* Which runs can let each cell choose its degree, and up to which. */
#ifndef STEPPING_ADAPTIVE_DEGREE_H
#define STEPPING_ADAPTIVE_DEGREE_H

#include "stepping/method.h"

/* Of the cells of the starting mesh. */
int first_adaptive_degree(const method *chosen, const rothe_mesh *view);

/* Sets the highest degree of a run whose degree is adaptive, or says why it cannot be. `adapts`
   says whether its mesh will change. */
rothe_status adaptive_degree_choose(method *chosen, bool adapts, const rothe_mesh *view);

#endif
