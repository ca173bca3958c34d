/* Transfers between spaces of mixed degrees. */
#ifndef STEPPING_MIXED_TRANSFER_H
#define STEPPING_MIXED_TRANSFER_H

#include "fem/space.h"
#include <rothe/transfer.h>

/* Does a move between two such spaces, with a plugin that need not know of them. */
rothe_status mixed_transfer(rothe_instance plugin, const rothe_move *move);

#endif
