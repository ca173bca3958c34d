/* Runs the commands of the program, which are Lua modules under rothe.cli. */
#include "script/interpreter.h"

#include "base/failure.h"
#include "base/home.h"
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

static int load_module(lua_State *lua) {
  const char *name = lua_touserdata(lua, 1), *modules = keep_text(home_path("lua"));
  luaL_openlibs(lua);
  luaL_requiref(lua, "rothe.core", luaopen_rothe_core, false);
  lua_getglobal(lua, "package");
  lua_getfield(lua, -1, "path");
  lua_pushfstring(lua, "%s/?.lua;%s/?/init.lua;%s", modules, modules, lua_tostring(lua, -1));
  lua_setfield(lua, -3, "path");
  lua_getglobal(lua, "require");
  lua_pushstring(lua, name);
  lua_call(lua, 1, 1);
  return 1;
}

static rothe_status call_protected(lua_State *lua, int arguments) {
  if (lua_pcall(lua, arguments, 1, 0) == LUA_OK)
    return ROTHE_OK;
  return rothe_fail(ROTHE_FAILED, "%s",
                    lua_isstring(lua, -1) ? lua_tostring(lua, -1) : "unknown error");
}

rothe_status open_interpreter(const char *module, lua_State **lua) {
  *lua = luaL_newstate();
  if (!*lua)
    return rothe_fail(ROTHE_FAILED, "there is no memory for Lua");
  lua_pushcfunction(*lua, load_module);
  lua_pushlightuserdata(*lua, (void *)module);
  return call_protected(*lua, 1);
}

static rothe_status run_command(lua_State *lua, int count, char *const *arguments) {
  /* The handler resets itself, so a second signal ends a process that is stuck. */
  const struct sigaction handler = {.sa_handler = on_signal, .sa_flags = SA_RESETHAND | SA_RESTART};
  if (!lua_checkstack(lua, count))
    return rothe_fail(ROTHE_INVALID, "too many arguments");
  for (int i = 0; i < count; i++)
    lua_pushstring(lua, arguments[i]);
  running = lua;
  sigaction(SIGINT, &handler, NULL);
  sigaction(SIGTERM, &handler, NULL);
  const rothe_status status = call_protected(lua, count);
  running = NULL;
  return status;
}

int rothe_main(int count, char *const *arguments) {
  lua_State *lua = NULL;
  const bool ran = open_interpreter("rothe.cli", &lua) == ROTHE_OK &&
                   run_command(lua, count, arguments) == ROTHE_OK;
  const int status = ran ? (int)lua_tointeger(lua, -1) : exit_status_of(ROTHE_INVALID);
  if (!ran)
    g_printerr("rothe: %s\n", rothe_last_error());
  if (lua)
    lua_close(lua);
  return script_interrupted && status != 0 ? exit_status_of(ROTHE_INTERRUPTED) : status;
}
