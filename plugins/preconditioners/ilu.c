#include "incomplete.h"
#include <rothe/preconditioner.h>

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "ilu"),
               .summary = "incomplete LU factorisation without fill",
               .source = "Meijerink and van der Vorst 1977",
               .state_size = sizeof(incomplete_factors), .create = incomplete_create},
    .prepare = incomplete_prepare,
    .apply = incomplete_apply};
