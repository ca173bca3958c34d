/* Carries u + e, so a refined cell starts with the accuracy of the next degree, and the surplus of
   a coarsened one shows what was lost. */
#include "nodal.h"

static rothe_status transfer(void *self, const rothe_move *move) {
  (void)self;
  transfer_interpolate(move);
  transfer_conserve(move);
  return ROTHE_OK;
}

ROTHE_API const rothe_transfer rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_transfer, ROTHE_TRANSFER, "enriched"),
               .summary = "interpolates the solution with its surplus, and conserves each field"},
    .transfer = transfer};
