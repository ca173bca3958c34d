/* Finite element functions as expressions of position, for use on any other mesh. */
#ifndef DATA_FROZEN_FIELD_H
#define DATA_FROZEN_FIELD_H

#include "fem/space.h"

/* One field, of which a copy is kept for good. Within half a cell of the mesh it goes on as the
   nearest cell has it, and farther away it is NaN. */
const expr *frozen_field(const space *functions, const double *coefficients, int field);

/* The same for the number of the part of the mesh. */
const expr *frozen_part(const space *functions);

#endif
