/* The refiner `bisection`. */
#include "bisection.h"

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  (void)mesh;
  forest_read_marks(state, marks);
  bisection_refine(state);
  bisection_coarsen(state);
  forest_write_draft(state, draft);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_refiner, ROTHE_REFINER, "bisection"),
               .summary = "longest-edge bisection with coarsening, in any dimension",
               .source = "Rivara 1984", .brings = ROTHE_LOCAL_REFINEMENT,
               .state_size = sizeof(forest), .create = forest_create, .destroy = forest_destroy},
    .start = forest_start,
    .adapt = adapt};
