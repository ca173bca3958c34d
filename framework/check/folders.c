/* Scratch folders, for checkpoints and the files of outputs. */
#include "check/check.h"
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

int check_scratch_folder(lua_State *lua) {
  char *path = g_dir_make_tmp("rothe-check-XXXXXX", NULL);
  if (!path)
    return luaL_error(lua, "cannot create a folder in %s", g_get_tmp_dir());
  lua_pushstring(lua, keep_text(path));
  return 1;
}

int check_enter_folder(lua_State *lua) {
  const char *path = luaL_checkstring(lua, 1);
  if (chdir(path) != 0)
    return luaL_error(lua, "cannot enter %s: %s", path, g_strerror(errno));
  return 0;
}

static void gather_files(const char *top, const char *below, GPtrArray *files) {
  g_autofree char *path = g_build_filename(top, below, NULL);
  g_autoptr(GDir) listing =
      g_file_test(path, G_FILE_TEST_IS_SYMLINK) ? NULL : g_dir_open(path, 0, NULL);
  if (!listing && *below)
    g_ptr_array_add(files, (void *)g_intern_string(below));
  for (const char *name; listing && (name = g_dir_read_name(listing));) {
    g_autofree char *inner = g_build_filename(below, name, NULL);
    gather_files(top, inner, files);
  }
}

int check_files_under(lua_State *lua) {
  const char *top = luaL_checkstring(lua, 1);
  g_autoptr(GPtrArray) files = g_ptr_array_new();
  gather_files(top, "", files);
  lua_newtable(lua);
  for (guint k = 0; k < files->len; k++) {
    lua_pushstring(lua, files->pdata[k]);
    lua_rawseti(lua, -2, k + 1);
  }
  return 1;
}

static int remove_entry(const char *path, const struct stat *facts G_GNUC_UNUSED,
                        int type G_GNUC_UNUSED, struct FTW *place G_GNUC_UNUSED) {
  return remove(path);
}

int check_remove_folder(lua_State *lua) {
  nftw(luaL_checkstring(lua, 1), remove_entry, 16, FTW_DEPTH | FTW_PHYS);
  return 0;
}
