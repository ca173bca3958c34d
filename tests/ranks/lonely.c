/* A controller that cannot be created on rank 1, which the other ranks do not expect. */
#include <rothe/controller.h>
#include <stdlib.h>
#include <string.h>

static rothe_status create(void *self, rothe_context *context) {
  const char *rank = getenv("OMPI_COMM_WORLD_RANK");
  (void)self, (void)context;
  return rank && strcmp(rank, "1") == 0 ? rothe_fail(ROTHE_FAILED, "this node has no licence")
                                        : ROTHE_OK;
}

static double propose(void *self, const rothe_outcome *outcome) {
  (void)self;
  return outcome->length;
}

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "lonely"), .create = create},
    .propose = propose};
