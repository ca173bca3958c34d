/* The implicit and the explicit part of a system, behind rothe_split. Each is a system of its own,
   with a model, matrices and solvers, on the space of the whole. */
#ifndef SYSTEM_PARTS_H
#define SYSTEM_PARTS_H

#include "system/system.h"

enum { PART_COUNT = 2 };

/* Makes the parts of a core if it has none, and moves them to its space and its segment of time. */
rothe_status parts_prepare(system_core *whole);

/* The core must have parts. */
discretization *part_discretization(const system_core *whole, int part);

#endif
