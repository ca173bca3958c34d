/* The services that plugin.h and system.h offer through a context. */
#include "base/failure.h"
#include "host/host.h"
#include "host/kinds.h"
#include <rothe/memory.h>
#include <string.h>

unsigned rothe_traits(const rothe_context *context) { return context->host->traits; }

rothe_status rothe_refuse(const rothe_context *context, unsigned traits, const char *reason) {
  const rothe_plugin *plugin = context->plugin;
  if (!(traits & context->host->traits))
    return ROTHE_OK;
  g_autofree char *words = describe_traits(traits & context->host->traits);
  return fail_at(plugin->name, "with these options the %s '%s' cannot handle %s: %s",
                 kind_names[plugin->kind], plugin->name, words, reason);
}

void rothe_notice(const rothe_context *context, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *text = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  host_notice(context->host, "%s", text);
}

void rothe_history_scalars(rothe_context *context, void *scalars, size_t bytes) {
  g_array_append_vals(context->scalars, &((host_scalars){scalars, bytes, NULL}), 1);
}

void rothe_history_added(rothe_context *context, const char *name, void *scalars, size_t bytes) {
  g_array_append_vals(context->added_scalars, &((host_scalars){scalars, bytes, name}), 1);
}

static rothe_array *add_array(rothe_context *context, size_t element_size, bool history) {
  host_array *array = g_new(host_array, 1);
  *array = (host_array){.owner = context->plugin, .element_size = element_size, .history = history};
  g_ptr_array_add(context->arrays, array);
  return &array->view;
}

rothe_array *rothe_work_array(rothe_context *context, size_t element_size) {
  return add_array(context, element_size, false);
}

rothe_array *rothe_history_array(rothe_context *context, size_t element_size) {
  return add_array(context, element_size, true);
}

void *rothe_array_resize(rothe_array *view, size_t count) {
  host_array *array = (host_array *)view;
  if (count > array->capacity || !view->data) {
    array->capacity = MAX(count + 1, array->capacity + array->capacity / 2);
    size_t bytes = 0;
    if (!g_size_checked_mul(&bytes, array->capacity, array->element_size))
      bytes = G_MAXSIZE;
    view->data = rothe_reallocate(array->owner, view->data, bytes);
    rothe_advise_large(view->data, count * array->element_size);
  }
  if (count > view->count)
    memset((char *)view->data + view->count * array->element_size, 0,
           (count - view->count) * array->element_size);
  view->count = count;
  return view->data;
}

static rothe_vector *add_vector(rothe_context *context, bool history, rothe_history_kind kind) {
  const host_vector added = {vector_new(context->host->vector_size), history, kind};
  g_array_append_val(context->vectors, added);
  return added.vector;
}

rothe_vector *rothe_work_vector(rothe_context *context) {
  return add_vector(context, false, ROTHE_INCREMENT);
}

rothe_vector *rothe_history_vector(rothe_context *context, rothe_history_kind kind) {
  return add_vector(context, true, kind);
}

rothe_status rothe_open(rothe_context *context, rothe_kind kind, const char *name,
                        rothe_instance *opened) {
  return host_open(context->host, kind, name, opened);
}

const char *rothe_chosen(const rothe_context *context, rothe_kind kind, const char *fallback) {
  const char *chosen = settings_get(context->host->values, kind_names[kind]);
  return chosen ? chosen : fallback;
}
