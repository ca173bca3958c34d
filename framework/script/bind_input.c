/* The reader of scripts. */
#include "input/text.h"
#include "script/bindings.h"

static int push_text(lua_State *lua) {
  lua_pushstring(lua, lua_touserdata(lua, 1));
  return 1;
}

static int bind_text(lua_State *lua) {
  char *text = NULL;
  const rothe_status status = read_text(luaL_checkstring(lua, 1), &text);
  lua_pushcfunction(lua, push_text);
  lua_pushlightuserdata(lua, text);
  const int outcome = lua_pcall(lua, 1, 1, 0);
  g_free(text);
  return outcome == LUA_OK ? return_status(lua, status, 1) : lua_error(lua);
}

const luaL_Reg input_bindings[] = {{"read_text", bind_text}, {0}};
