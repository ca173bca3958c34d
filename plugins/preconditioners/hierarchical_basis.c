/* Each vertex counts once, with the hat of the level that added it. The condition number grows like
   the square of the depth in 2D if diffusion dominates, and faster in 3D or at short steps. */
#include "levels/additive.h"
#include <rothe/preconditioner.h>

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "hierarchical_basis"),
               .summary = "the diagonal in the hierarchical basis, for long steps in 1D and 2D",
               .source = "Yserentant 1986", .options = additive_options,
               .state_size = sizeof(additive), .create = additive_create},
    .prepare = additive_prepare,
    .apply = additive_apply};
