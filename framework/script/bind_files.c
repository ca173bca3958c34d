/* Rothe's own folders, and new files. */
#include "base/home.h"
#include "script/bindings.h"
#include <errno.h>
#include <stdio.h>

static int bind_home(lua_State *lua) {
  lua_pushstring(lua, keep_text(home_path(luaL_checkstring(lua, 1))));
  return 1;
}

static rothe_status create_file(const char *path, const char *text) {
  g_autofree char *folder = g_path_get_dirname(path);
  FILE *file = g_mkdir_with_parents(folder, 0777) == 0 ? fopen(path, "wx") : NULL;
  const bool written = file && fputs(text, file) >= 0;
  if (file && fclose(file) == 0 && written)
    return ROTHE_OK;
  return rothe_fail(ROTHE_INVALID, "cannot write %s: %s", path, g_strerror(errno));
}

/* create_file(path, text): makes the folders on the way, and fails if the file exists. */
static int bind_create(lua_State *lua) {
  const rothe_status status = create_file(luaL_checkstring(lua, 1), luaL_checkstring(lua, 2));
  lua_pushboolean(lua, true);
  return return_status(lua, status, 1);
}

const luaL_Reg file_bindings[] = {{"home_path", bind_home}, {"create_file", bind_create}, {0}};
