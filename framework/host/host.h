/* The plugins of one run, with the vectors, arrays and scalars that they registered. */
#ifndef HOST_HOST_H
#define HOST_HOST_H

#include "algebra/vector.h"
#include "host/archive.h"
#include "host/listener.h"
#include "host/settings.h"

typedef struct plugin_host plugin_host;

typedef struct host_array {
  rothe_array view;
  const rothe_plugin *owner;
  size_t element_size, capacity;
  bool history;
} host_array;

typedef struct host_vector {
  rothe_vector *vector;
  bool history;
  rothe_history_kind kind;
} host_vector;

typedef struct host_scalars {
  void *data;
  size_t bytes;
  const char *name; /* only of added ones */
} host_scalars;

struct rothe_context {
  plugin_host *host;
  const rothe_plugin *plugin;
  void *self;
  GArray *vectors, *scalars, *added_scalars;
  GPtrArray *arrays;
};

struct plugin_host {
  const settings *values;
  unsigned traits;
  int vector_size;
  GPtrArray *contexts; /* in the order of opening */
  listener audience;
  GHashTable *noticed;
};

plugin_host *host_new(const settings *values);
void host_free(plugin_host *host);

/* Finds a plugin, and checks the user's options for it if it is the user's choice. */
rothe_status host_find(const plugin_host *host, rothe_kind kind, const char *name,
                       const rothe_plugin **plugin);

/* Refuses a plugin that cannot serve the traits of the run, and names those that can. */
rothe_status host_check_fit(const plugin_host *host, const rothe_plugin *plugin);

/* Finds, checks and creates a plugin, which lives as long as the host. */
rothe_status host_open(plugin_host *host, rothe_kind kind, const char *name,
                       rothe_instance *opened);

void host_notice(plugin_host *host, const char *format, ...) ROTHE_PRINTF(2, 3);

/* Every history vector, as host_vector. The caller frees the array. */
GArray *host_history(const plugin_host *host);

/* Writes the entries of one vector under a key, or reads them back. */
typedef void vector_serializer(const void *data, archive *store, const char *key, double *entries);

/* Writes the history of the plugins to an archive, or reads it back. */
void host_serialize(const plugin_host *host, archive *store, vector_serializer *serialize,
                    const void *data);

/* Gives every registered vector a new size, and zeros. */
void host_resize_vectors(plugin_host *host, int size);

#endif
