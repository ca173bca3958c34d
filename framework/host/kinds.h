/* What the host knows about each kind of plugin, and about traits. */
#ifndef HOST_KINDS_H
#define HOST_KINDS_H

#include <rothe/plugin.h>

enum { KIND_COUNT = ROTHE_OUTPUT + 1 };

/* The kinds' names, which are also their keys in a method. Ends with null. */
extern const char *const kind_names[KIND_COUNT + 1];

size_t kind_descriptor_size(rothe_kind kind);

/* The name of a required operation that a descriptor lacks, or null. */
const char *missing_operation(const rothe_plugin *plugin);

/* All the traits that a plugin cannot serve. */
unsigned plugin_refusals(const rothe_plugin *plugin);

/* Traits in words, as in "nonlinear problems or 3D meshes". The caller frees it. */
char *describe_traits(unsigned traits);

#endif
