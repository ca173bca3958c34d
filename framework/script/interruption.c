#include "script/interruption.h"

#include "base/failure.h"
#include "base/home.h"
#include "script/bindings.h"
#include <string.h>

static char cause[MESSAGE_SIZE] = "interrupted";
static const char *own_modules;

static void stop_unless_own(lua_State *lua, lua_Debug *where) {
  if (lua_getinfo(lua, "S", where) && !g_str_has_prefix(where->source + 1, own_modules))
    luaL_error(lua, "%s", cause);
}

void stop_users_code(lua_State *lua, const char *message) {
  own_modules = own_modules ? own_modules : keep_text(home_path("lua"));
  if (message)
    g_strlcpy(cause, message, sizeof cause);
  lua_rawgeti(lua, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
  lua_sethook(lua_tothread(lua, -1), stop_unless_own, LUA_MASKCOUNT, 1);
  lua_sethook(lua, stop_unless_own, LUA_MASKCOUNT, 1);
  lua_pop(lua, 1);
}

void stop_script(lua_State *lua, lua_Debug *where G_GNUC_UNUSED) {
  stop_users_code(lua, NULL);
  luaL_error(lua, "%s", cause);
}
