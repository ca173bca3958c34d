/* Controllers that go wrong before their first operation, chosen by a macro. */
#include <rothe/controller.h>
#include <stdlib.h>

#ifdef CRASH_ON_LOAD
__attribute__((constructor)) static void crash(void) { abort(); }
#endif

static double propose(void *self, const rothe_outcome *outcome) {
  return *(double *)self * outcome->length;
}

static const rothe_option options[] = {{"ratio", ROTHE_NUMBER, 0, "2", "too large", .most = 1},
                                       {0}};

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, "ratio"), .options = options,
#ifdef BAD_DEFAULT
               .state_size = sizeof(double)
#endif
    },
    .propose = propose};
