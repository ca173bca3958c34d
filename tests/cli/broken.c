/* Files that must be refused, chosen by a macro. */
#include <rothe/controller.h>

#ifdef UNRESOLVED
double not_in_any_library(void);
#endif

#ifndef INCOMPLETE
static double propose(void *self, const rothe_outcome *outcome) {
  (void)self;
#ifdef UNRESOLVED
  return not_in_any_library() * outcome->length;
#else
  return outcome->length / 2;
#endif
}
#endif

#ifdef NO_ENTRY
#define rothe_plugin_entry something_else
#endif
#ifdef OTHER_VERSION
#undef ROTHE_SDK_VERSION
#define ROTHE_SDK_VERSION 99
#endif

ROTHE_API const rothe_controller rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_controller, ROTHE_CONTROLLER, NAME)},
#ifndef INCOMPLETE
    .propose = propose
#endif
};
