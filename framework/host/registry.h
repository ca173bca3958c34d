/* Finds and loads plugins. Descriptors stay loaded for the life of the process. */
#ifndef HOST_REGISTRY_H
#define HOST_REGISTRY_H

#include <glib.h>
#include <rothe/plugin.h>

/* Loads one file, and refuses it by name unless it is a sound plugin for this SDK. */
rothe_status registry_load(const char *path, const rothe_plugin **plugin);

/* Makes registry_find give this plugin, whatever the search path holds under its name. */
void registry_prefer(const rothe_plugin *plugin);

/* Opens only NAME.so, from the first folder on the search path that has a usable one. */
rothe_status registry_find(rothe_kind kind, const char *name, const rothe_plugin **plugin);

/* Opens every plugin on the search path and returns them by kind and name. Adds a line to
   `complaints`, unless that is null, for each file that is refused or hidden. Caller frees. */
GPtrArray *registry_all(GString *complaints);

/* The file that a plugin came from. */
const char *registry_path(const rothe_plugin *plugin);

#endif
