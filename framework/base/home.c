#include "base/home.h"

#include <dlfcn.h>
#include <glib.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

char *physical_path(const char *path) {
  g_autofree char *name = g_path_get_basename(path);
  g_autofree char *folder = g_path_get_dirname(path);
  const bool is_folder =
      g_str_equal(name, ".") || g_str_equal(name, "..") || g_str_has_suffix(path, "/");
  char real[PATH_MAX];
  if (realpath(is_folder ? path : folder, real))
    return g_build_filename(real, is_folder ? NULL : name, NULL);
  if (strlen(folder) >= strlen(path) || g_str_equal(folder, "."))
    return g_canonicalize_filename(path, NULL);
  g_autofree char *start = physical_path(folder);
  return g_canonicalize_filename(g_str_has_suffix(path, "/") ? "." : name, start);
}

const char *library_path(void) {
  static const char in_library;
  Dl_info library = {0};
  dladdr(&in_library, &library);
  return library.dli_fname;
}

/* It is looked up once, since every search for a plugin needs it. */
static const char *library_folder(void) {
  static char *folder;
  if (g_once_init_enter(&folder)) {
    g_autofree char *library = physical_path(library_path());
    g_once_init_leave(&folder, g_path_get_dirname(library));
  }
  return folder;
}

char *home_path(const char *name) {
  const char *beside = library_folder();
  g_autofree char *installed = g_build_filename(beside, "rothe", name, NULL);
  return g_file_test(installed, G_FILE_TEST_EXISTS) ? g_steal_pointer(&installed)
                                                    : g_build_filename(beside, name, NULL);
}
