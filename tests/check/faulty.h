/* Plugins that are sound until the option `fault` names a way to break them. Each state starts with
   that option. */
#ifndef CHECK_FAULTY_H
#define CHECK_FAULTY_H

#include <math.h>
#include <rothe/plugin.h>
#include <stdlib.h>
#include <string.h>

static const rothe_option fault_options[] = {
    {"fault", ROTHE_TEXT, 0, "none", .help = "how to break the contract"}, {0}};

static inline bool has(const void *state, const char *fault) {
  return strcmp(*(const char *const *)state, fault) == 0;
}

#define FAULTY(type, kind, name, state)                                                            \
  ROTHE_DESCRIBE(type, kind, name), .summary = "breaks its contract on request",                   \
                                    .options = fault_options, .state_size = sizeof(state)

/* The state of one that spoils the work of a shipped plugin. */
typedef struct spoiler {
  const char *fault;
  rothe_instance sound;
  rothe_array *scratch;
  int calls;
} spoiler;

static inline rothe_status spoiler_create(spoiler *self, rothe_context *context, rothe_kind kind,
                                          const char *name) {
  self->scratch = rothe_work_array(context, sizeof(int));
  return rothe_open(context, kind, name, &self->sound);
}

#define SOUND(type, self) ((const type *)(self)->sound.descriptor)

#endif
