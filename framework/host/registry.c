#include "host/registry.h"

#include "base/failure.h"
#include "base/home.h"
#include "base/memory.h"
#include "host/kinds.h"
#include <dlfcn.h>
#include <ltdl.h>
#include <rothe/estimator.h>
#include <string.h>

G_LOCK_DEFINE_STATIC(registry);
static GHashTable *plugin_at; /* by path */
static GHashTable *path_of;   /* by descriptor */
static const rothe_plugin *preferred;

static GPtrArray *search_path(void) {
  const char *variable = g_getenv("ROTHE_PLUGIN_PATH");
  g_auto(GStrv) named = g_strsplit(variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);
  GPtrArray *folders = g_ptr_array_new_with_free_func(g_free);
  for (char **folder = named; *folder; folder++)
    if (**folder) /* an empty entry does not mean the current folder */
      g_ptr_array_add(folders, physical_path(*folder));
  g_ptr_array_add(folders, home_path("plugins"));
  return folders;
}

/* The loader tells a lack of memory from other faults only by its words. */
static rothe_status refuse_unloaded(const char *path) {
  enum { LARGEST_LIBRARIES = 256 << 20 }; /* more than SuiteSparse maps, with its BLAS */
  g_autofree char *cause = g_strdup(dlerror());
  g_autofree char *what = g_strconcat("the libraries of ", path, NULL);
  if (!(strstr(cause, "map") || strstr(cause, "allocate")) || memory_has_room(LARGEST_LIBRARIES))
    return rothe_fail(ROTHE_INVALID, "%s is not a plugin: %s", path, cause);
  (void)memory_lacking(what, 0);
  return ROTHE_FAILED;
}

static rothe_status open_entry(const char *path, const rothe_plugin **entry) {
  if (!plugin_at) {
    lt_dlinit();
    plugin_at = g_hash_table_new(g_str_hash, g_str_equal);
    path_of = g_hash_table_new(NULL, NULL);
    /* Plugins take the SDK's functions from the process, also when Lua loaded us privately. */
    (void)dlopen(library_path(), RTLD_LAZY | RTLD_NOLOAD | RTLD_GLOBAL);
  }
  /* libltdl binds lazily and calls every fault "file not found", so the loader is asked first. */
  void *probe = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!probe)
    return refuse_unloaded(path);
  lt_dlhandle handle = lt_dlopen(path);
  dlclose(probe);
  *entry = handle ? lt_dlsym(handle, "rothe_plugin_entry") : NULL;
  if (!*entry)
    return rothe_fail(ROTHE_INVALID, "%s is not a plugin: it exports no rothe_plugin_entry", path);
  return ROTHE_OK;
}

/* A copy at the host's size, in which members that the plugin's SDK did not have are null. */
static void *widen(const void *original, size_t size, size_t host_size) {
  return memcpy(g_malloc0(host_size), original, MIN(size, host_size));
}

static rothe_status adopt_wrapper(const char *path, rothe_estimator *estimator) {
  const rothe_wrapper *wrapper = estimator->wrapper;
  if (wrapper && wrapper->size == 0)
    return rothe_fail(ROTHE_INVALID, "%s: the wrapper lacks .size = sizeof(rothe_wrapper)", path);
  estimator->wrapper = wrapper ? widen(wrapper, wrapper->size, sizeof *wrapper) : NULL;
  return ROTHE_OK;
}

static rothe_status adopt(const char *path, const rothe_plugin *entry, rothe_plugin **plugin) {
  if (entry->sdk_version != ROTHE_SDK_VERSION)
    return rothe_fail(ROTHE_INVALID,
                      "%s was built for SDK version %d, and this Rothe has version %d", path,
                      entry->sdk_version, ROTHE_SDK_VERSION);
  /* Such a plugin might read or write past the end of the host's structures. */
  if (entry->sdk_revision > ROTHE_SDK_REVISION)
    return rothe_fail(ROTHE_INVALID,
                      "%s was built for revision %d of the SDK, and this Rothe has only revision "
                      "%d; build it again, or use a newer Rothe",
                      path, entry->sdk_revision, ROTHE_SDK_REVISION);
  if (entry->size < sizeof *entry || (unsigned)entry->kind >= KIND_COUNT || !entry->name)
    return rothe_fail(ROTHE_INVALID, "%s has a descriptor without a valid size, kind and name",
                      path);
  g_autofree rothe_plugin *copy = widen(entry, entry->size, kind_descriptor_size(entry->kind));
  if (missing_operation(copy))
    return rothe_fail(ROTHE_INVALID, "%s: the %s '%s' lacks the required operation '%s'", path,
                      kind_names[copy->kind], copy->name, missing_operation(copy));
  if (copy->kind == ROTHE_ESTIMATOR)
    ROTHE_TRY(adopt_wrapper(path, (rothe_estimator *)copy));
  *plugin = g_steal_pointer(&copy);
  return ROTHE_OK;
}

static rothe_status load_unlocked(const char *path, const rothe_plugin **plugin) {
  *plugin = plugin_at ? g_hash_table_lookup(plugin_at, path) : NULL;
  if (*plugin)
    return ROTHE_OK;
  const rothe_plugin *entry = NULL;
  rothe_plugin *copy = NULL;
  ROTHE_TRY(open_entry(path, &entry));
  ROTHE_TRY(adopt(path, entry, &copy));
  char *kept = g_strdup(path);
  g_hash_table_insert(plugin_at, kept, copy);
  g_hash_table_insert(path_of, copy, kept);
  *plugin = copy;
  return ROTHE_OK;
}

static const rothe_plugin *loaded_from(const char *path) {
  G_LOCK(registry);
  const rothe_plugin *plugin = plugin_at ? g_hash_table_lookup(plugin_at, path) : NULL;
  G_UNLOCK(registry);
  return plugin;
}

/* Resolving a path takes a system call for each of its folders, which short runs would notice. */
rothe_status registry_load(const char *path, const rothe_plugin **plugin) {
  *plugin = loaded_from(path);
  if (*plugin)
    return ROTHE_OK;
  g_autofree char *absolute = physical_path(path);
  G_LOCK(registry);
  const rothe_status status = load_unlocked(absolute, plugin);
  G_UNLOCK(registry);
  return status;
}

const char *registry_path(const rothe_plugin *plugin) {
  G_LOCK(registry);
  const char *path = g_hash_table_lookup(path_of, plugin);
  G_UNLOCK(registry);
  return path;
}

/* A folder on the path holds plugins itself, or in a subfolder for each kind (kind -1 is none). */
static char *kind_folder(const char *folder, int kind) {
  return kind < 0 ? g_strdup(folder) : g_strdup_printf("%s/%ss", folder, kind_names[kind]);
}

static int by_kind_and_name(const void *first, const void *second) {
  const rothe_plugin *a = *(const rothe_plugin *const *)first;
  const rothe_plugin *b = *(const rothe_plugin *const *)second;
  return a->kind != b->kind ? (int)a->kind - (int)b->kind : strcmp(a->name, b->name);
}

static void add_file(const char *path, GPtrArray *plugins, GString *complaints) {
  const rothe_plugin *plugin = NULL;
  if (registry_load(path, &plugin) != ROTHE_OK) {
    g_string_append_printf(complaints, "%s\n", rothe_last_error());
    return;
  }
  for (guint i = 0; i < plugins->len; i++)
    if (by_kind_and_name(&plugins->pdata[i], &plugin) == 0) {
      if (plugins->pdata[i] != plugin)
        g_string_append_printf(complaints, "two %ss are named '%s': %s is used, and %s is hidden\n",
                               kind_names[plugin->kind], plugin->name,
                               registry_path(plugins->pdata[i]), path);
      return;
    }
  g_ptr_array_add(plugins, (void *)plugin);
}

GPtrArray *registry_all(GString *complaints) {
  g_autoptr(GString) unheard = g_string_new(NULL);
  g_autoptr(GPtrArray) folders = search_path();
  GPtrArray *plugins = g_ptr_array_new();
  for (guint i = 0; i < folders->len; i++)
    for (int kind = -1; kind < KIND_COUNT; kind++) {
      g_autofree char *folder = kind_folder(folders->pdata[i], kind);
      g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
      for (const char *file; listing && (file = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, file, NULL);
        if (g_str_has_suffix(file, ".so"))
          add_file(path, plugins, complaints ? complaints : unheard);
      }
    }
  g_ptr_array_sort(plugins, by_kind_and_name);
  return plugins;
}

/* The last resort, which also finds a plugin whose file has another name. */
static rothe_status search_all(rothe_kind kind, const char *name, const char *refusal,
                               const rothe_plugin **found) {
  g_autoptr(GPtrArray) all = registry_all(NULL);
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  for (guint i = 0; i < all->len; i++) {
    *found = all->pdata[i];
    if ((*found)->kind == kind && strcmp((*found)->name, name) == 0)
      return ROTHE_OK;
    if ((*found)->kind == kind)
      g_ptr_array_add(names, (void *)(*found)->name);
  }
  if (refusal)
    return fail_at(name, "%s", refusal);
  (void)fail_unknown(kind_names[kind], name, names_of(names));
  g_autofree char *unknown = g_strdup(rothe_last_error());
  return fail_at(name, "%s; your own plugins are looked for in ROTHE_PLUGIN_PATH", unknown);
}

void registry_prefer(const rothe_plugin *plugin) { preferred = plugin; }

rothe_status registry_find(rothe_kind kind, const char *name, const rothe_plugin **plugin) {
  if (preferred && preferred->kind == kind && strcmp(preferred->name, name) == 0) {
    *plugin = preferred;
    return ROTHE_OK;
  }
  g_autoptr(GPtrArray) folders = search_path();
  g_autofree char *refusal = NULL;
  for (guint i = 0; i < 2 * folders->len && !strchr(name, '/'); i++) {
    g_autofree char *folder = kind_folder(folders->pdata[i / 2], i % 2 ? (int)kind : -1);
    g_autofree char *path = g_strdup_printf("%s/%s.so", folder, name);
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
      continue;
    const rothe_status status = registry_load(path, plugin);
    if (status == ROTHE_FAILED)
      return status;
    if (status != ROTHE_OK)
      refusal = refusal ? refusal : g_strdup(rothe_last_error());
    else if ((*plugin)->kind == kind && strcmp((*plugin)->name, name) == 0)
      return ROTHE_OK;
  }
  return search_all(kind, name, refusal, plugin);
}
