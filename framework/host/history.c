/* The history that plugins registered, in a checkpoint. */
#include "host/host.h"
#include "host/kinds.h"

static void serialize_array(host_array *array, archive *store) {
  GBytes *block = archive_is_reading(store) ? archive_find(store, "data") : NULL;
  if (block)
    rothe_array_resize(&array->view, g_bytes_get_size(block) / array->element_size);
  archive_bytes(store, "data", array->view.data, array->view.count * array->element_size);
}

/* Only history is numbered, so a plugin may change its work vectors between versions. */
static void serialize_plugin(const rothe_context *context, archive *store,
                             vector_serializer *serialize, const void *data) {
  for (guint k = 0, number = 0; k < context->vectors->len; k++) {
    const host_vector *held = &g_array_index(context->vectors, host_vector, k);
    archive_enter(store, "vector%u", number);
    if (held->history)
      serialize(data, store, "data", held->vector->entries);
    archive_leave(store);
    number += held->history;
  }
  for (guint k = 0, number = 0; k < context->arrays->len; k++) {
    host_array *array = context->arrays->pdata[k];
    archive_enter(store, "array%u", number);
    if (array->history)
      serialize_array(array, store);
    archive_leave(store);
    number += array->history;
  }
  for (guint k = 0; k < context->scalars->len; k++) {
    const host_scalars *scalars = &g_array_index(context->scalars, host_scalars, k);
    archive_enter(store, "scalars%u", k);
    archive_bytes(store, "data", scalars->data, scalars->bytes);
    archive_leave(store);
  }
  for (guint k = 0; k < context->added_scalars->len; k++) {
    const host_scalars *added = &g_array_index(context->added_scalars, host_scalars, k);
    if (!archive_lacks(store, added->name))
      archive_bytes(store, added->name, added->data, added->bytes);
  }
}

/* Solvers and preconditioners come and go with the matrices, and hold nothing that cannot be
   computed again. */
void host_serialize(const plugin_host *host, archive *store, vector_serializer *serialize,
                    const void *data) {
  for (guint i = 0; i < host->contexts->len; i++) {
    const rothe_context *context = host->contexts->pdata[i];
    const rothe_plugin *plugin = context->plugin;
    int occurrence = 0;
    if (plugin->kind == ROTHE_SOLVER || plugin->kind == ROTHE_PRECONDITIONER)
      continue;
    for (guint earlier = 0; earlier < i; earlier++)
      occurrence += ((const rothe_context *)host->contexts->pdata[earlier])->plugin == plugin;
    archive_enter(store, "%s %s %d", kind_names[plugin->kind], plugin->name, occurrence);
    serialize_plugin(context, store, serialize, data);
    archive_leave(store);
  }
}
