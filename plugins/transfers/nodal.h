/* What transfers share: copying unchanged cells, interpolating at nodes, and conserving amounts. */
#ifndef TRANSFERS_NODAL_H
#define TRANSFERS_NODAL_H

#include <rothe/transfer.h>

/* Interpolates u + e of every source in the new enriched space. That is exact where the mesh was
   refined or left alone. */
void transfer_interpolate(const rothe_move *move);

/* Gives each field of each target the amount that it had in its source. The difference goes to the
   vertices of changed cells, in proportion to how much the solution changed around them. */
void transfer_conserve(const rothe_move *move);

#endif
