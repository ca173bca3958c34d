#include "faulty.h"
#include <rothe/transfer.h>

static rothe_status create(void *self, rothe_context *context) {
  return spoiler_create(self, context, ROTHE_TRANSFER, "enriched");
}

static rothe_status transfer(void *state, const rothe_move *move) {
  const spoiler *self = state;
  const rothe_space *to = move->to;
  ROTHE_TRY(SOUND(rothe_transfer, self)->transfer(self->sound.self, move));
  for (int k = 0; k < move->count; k++)
    for (int row = 0; row < to->enriched_dofs * to->fields; row++) {
      const bool dropped = (has(self, "linear_only") && to->dof_degree[row / to->fields] > 1) ||
                           (has(self, "no_surplus") && row >= to->dofs * to->fields) ||
                           (has(self, "clips") && move->targets[k][row] < 0);
      move->targets[k][row] *= !dropped;
    }
  return ROTHE_OK;
}

ROTHE_API const rothe_transfer rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_transfer, ROTHE_TRANSFER, "faulty_transfer", spoiler),
               .create = create},
    .transfer = transfer};
