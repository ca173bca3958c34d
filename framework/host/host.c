#include "host/host.h"

#include "base/failure.h"
#include "host/kinds.h"
#include "host/registry.h"
#include <string.h>

plugin_host *host_new(const settings *values) {
  plugin_host *host = g_new(plugin_host, 1);
  *host = (plugin_host){.values = values,
                        .contexts = g_ptr_array_new(),
                        .noticed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
  return host;
}

static void array_free(void *array) {
  g_free(((rothe_array *)array)->data);
  g_free(array);
}

static rothe_context *context_new(plugin_host *host, const rothe_plugin *plugin) {
  rothe_context *context = g_new(rothe_context, 1);
  *context = (rothe_context){.host = host,
                             .plugin = plugin,
                             .self = g_malloc0(MAX(plugin->state_size, 1)),
                             .vectors = g_array_new(FALSE, FALSE, sizeof(host_vector)),
                             .scalars = g_array_new(FALSE, FALSE, sizeof(host_scalars)),
                             .added_scalars = g_array_new(FALSE, FALSE, sizeof(host_scalars)),
                             .arrays = g_ptr_array_new_with_free_func(array_free)};
  g_ptr_array_add(host->contexts, context);
  return context;
}

static void context_free(rothe_context *context) {
  if (context->plugin->destroy)
    context->plugin->destroy(context->self);
  for (guint i = 0; i < context->vectors->len; i++)
    vector_free(g_array_index(context->vectors, host_vector, i).vector);
  g_array_unref(context->vectors);
  g_array_unref(context->scalars);
  g_array_unref(context->added_scalars);
  g_ptr_array_unref(context->arrays);
  g_free(context->self);
  g_free(context);
}

void host_free(plugin_host *host) {
  if (!host)
    return;
  for (guint i = 0; i < host->contexts->len; i++)
    context_free(host->contexts->pdata[i]);
  g_ptr_array_unref(host->contexts);
  g_hash_table_unref(host->noticed);
  g_free(host);
}

/* The start of the keys of a plugin's options; null unless the user chose it. Several outputs run
   at once, so theirs hold the name. */
static char *option_prefix(const plugin_host *host, const rothe_plugin *plugin) {
  const char *kind = kind_names[plugin->kind];
  if (plugin->kind == ROTHE_OUTPUT)
    return g_strdup_printf("%s.%s.", kind, plugin->name);
  return g_strcmp0(settings_get(host->values, kind), plugin->name) == 0
             ? g_strconcat(kind, ".", NULL)
             : NULL;
}

rothe_status host_find(const plugin_host *host, rothe_kind kind, const char *name,
                       const rothe_plugin **plugin) {
  ROTHE_TRY(registry_find(kind, name, plugin));
  g_autofree char *prefix = option_prefix(host, *plugin);
  if (!prefix)
    return ROTHE_OK;
  g_autofree void *trial = g_malloc0((*plugin)->state_size + 1);
  ROTHE_TRY(options_check_keys((*plugin)->options, host->values, prefix, name));
  return options_fill((*plugin)->options, host->values, prefix, trial);
}

rothe_status host_check_fit(const plugin_host *host, const rothe_plugin *plugin) {
  const unsigned refused = plugin_refusals(plugin) & host->traits;
  if (!refused)
    return ROTHE_OK;
  g_autofree char *reason = describe_traits(refused);
  g_autoptr(GPtrArray) all = registry_all(NULL);
  g_autoptr(GString) fitting = g_string_new(NULL);
  for (guint i = 0; i < all->len; i++) {
    const rothe_plugin *other = all->pdata[i];
    if (other->kind == plugin->kind && !(plugin_refusals(other) & host->traits))
      g_string_append_printf(fitting, "%s%s", fitting->len ? ", " : "", other->name);
  }
  if (!fitting->len)
    g_string_assign(fitting, plugin->kind == ROTHE_PRECONDITIONER
                                 ? "none; leave it unset, and the solver chooses its own"
                                 : "none");
  return fail_at(plugin->name, "the %s '%s' cannot handle %s; %ss that fit: %s",
                 kind_names[plugin->kind], plugin->name, reason, kind_names[plugin->kind],
                 fitting->str);
}

rothe_status host_open(plugin_host *host, rothe_kind kind, const char *name,
                       rothe_instance *opened) {
  const rothe_plugin *plugin = NULL;
  ROTHE_TRY(host_find(host, kind, name, &plugin));
  if (plugin_refusals(plugin) & host->traits)
    return host_check_fit(host, plugin);
  rothe_context *context = context_new(host, plugin);
  g_autofree char *prefix = option_prefix(host, plugin);
  ROTHE_TRY(options_fill(plugin->options, prefix ? host->values : NULL, prefix ? prefix : "",
                         context->self));
  if (plugin->create)
    ROTHE_TRY(plugin->create(context->self, context));
  *opened = (rothe_instance){plugin, context->self};
  return ROTHE_OK;
}

void host_notice(plugin_host *host, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  if (g_hash_table_add(host->noticed, text) && host->audience.notice)
    host->audience.notice(host->audience.data, text);
}

GArray *host_history(const plugin_host *host) {
  GArray *history = g_array_new(FALSE, FALSE, sizeof(host_vector));
  for (guint i = 0; i < host->contexts->len; i++) {
    const GArray *vectors = ((rothe_context *)host->contexts->pdata[i])->vectors;
    for (guint k = 0; k < vectors->len; k++)
      if (g_array_index(vectors, host_vector, k).history)
        g_array_append_val(history, g_array_index(vectors, host_vector, k));
  }
  return history;
}

void host_resize_vectors(plugin_host *host, int size) {
  host->vector_size = size;
  for (guint i = 0; i < host->contexts->len; i++) {
    const GArray *vectors = ((rothe_context *)host->contexts->pdata[i])->vectors;
    for (guint k = 0; k < vectors->len; k++)
      vector_reset(g_array_index(vectors, host_vector, k).vector, size);
  }
}
