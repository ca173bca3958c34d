#include "base/home.h"

#include <dlfcn.h>
#include <glib.h>

const char *library_path(void) {
  static const char in_library;
  Dl_info library = {0};
  dladdr(&in_library, &library);
  return library.dli_fname;
}

char *home_path(const char *name) {
  g_autofree char *library = g_canonicalize_filename(library_path(), NULL);
  g_autofree char *beside = g_path_get_dirname(library);
  g_autofree char *installed = g_build_filename(beside, "rothe", name, NULL);
  return g_file_test(installed, G_FILE_TEST_EXISTS) ? g_steal_pointer(&installed)
                                                    : g_build_filename(beside, name, NULL);
}
