/* Runs the commands of the program, which are Lua modules under rothe.cli. */
#include "script/interpreter.h"

#include "host/registry.h"
#include "script/bindings.h"
#include <lualib.h>

static lua_State *running;

static void stop_script(lua_State *lua, lua_Debug *where G_GNUC_UNUSED) {
  lua_sethook(lua, NULL, 0, 0);
  luaL_error(lua, "interrupted");
}

/* A solve stops by itself, in good order. Setting a hook is safe in a signal handler. */
static void on_signal(int number G_GNUC_UNUSED) {
  script_interrupted = 1;
  if (running && !script_solving)
    lua_sethook(running, stop_script, LUA_MASKCOUNT, 1); // NOLINT(bugprone-signal-handler,cert-*)
}

typedef struct invocation {
  int count;
  char *const *arguments;
  const char *modules;
} invocation;

static int run_main(lua_State *lua) {
  const invocation *call = lua_touserdata(lua, 1);
  luaL_openlibs(lua);
  luaL_requiref(lua, "rothe.core", luaopen_rothe_core, false);
  lua_getglobal(lua, "package");
  lua_getfield(lua, -1, "path");
  lua_pushfstring(lua, "%s/?.lua;%s/?/init.lua;%s", call->modules, call->modules,
                  lua_tostring(lua, -1));
  lua_setfield(lua, -3, "path");
  lua_getglobal(lua, "require");
  lua_pushliteral(lua, "rothe.cli");
  lua_call(lua, 1, 1);
  luaL_checkstack(lua, call->count, "too many arguments");
  for (int i = 0; i < call->count; i++)
    lua_pushstring(lua, call->arguments[i]);
  lua_call(lua, call->count, 1);
  return 1;
}

int rothe_main(int count, char *const *arguments) {
  g_autofree char *modules = home_folder("lua");
  /* The handler resets itself, so a second signal ends a process that is stuck. */
  const struct sigaction handler = {.sa_handler = on_signal, .sa_flags = SA_RESETHAND | SA_RESTART};
  lua_State *lua = running = luaL_newstate();
  sigaction(SIGINT, &handler, NULL);
  sigaction(SIGTERM, &handler, NULL);
  lua_pushcfunction(lua, run_main);
  lua_pushlightuserdata(lua, &(invocation){count, arguments, modules});
  const bool ran = lua_pcall(lua, 1, 1, 0) == LUA_OK;
  const int status = ran ? (int)lua_tointeger(lua, -1) : 2;
  if (!ran)
    g_printerr("rothe: %s\n", lua_isstring(lua, -1) ? lua_tostring(lua, -1) : "unknown error");
  running = NULL;
  lua_close(lua);
  return script_interrupted && status != 0 ? 130 : status;
}
