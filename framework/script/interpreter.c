/* Runs the commands of the program, which are Lua modules under rothe.cli. */
#include "script/interpreter.h"

#include "base/failure.h"
#include "base/home.h"
#include "script/bindings.h"
#include "script/interruption.h"
#include <lualib.h>
#include <sys/time.h>
#include <unistd.h>

static lua_State *running;

/* A solve stops by itself, and saves its state, when it comes to the end of an attempt. If that
   takes longer than this, as the start or a large factorisation can, the process ends as if it were
   killed, which the files of a run are made to survive. A batch system waits longer than a user. */
static const struct itimerval patience_of_user = {.it_value = {.tv_usec = 750000}},
                              patience_of_system = {.it_value = {.tv_sec = 20}};

static void on_alarm(int number G_GNUC_UNUSED) {
  static const char text[] = "rothe: interrupted between two checkpoints; if the run has an output "
                             "folder, `rothe resume` goes on from the last one\n";
  if (script_solving && script_interrupted != INTERRUPTION_HEEDED) {
    (void)!write(STDERR_FILENO, text, sizeof text - 1);
    _exit(exit_status_of(ROTHE_INTERRUPTED)); // NOLINT(bugprone-signal-handler,cert-*)
  }
}

/* Setting a hook or a timer is safe in a signal handler. */
static void on_signal(int number) {
  script_interrupted = 1;
  if (script_solving) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm, .sa_flags = SA_RESTART}, NULL);
    // NOLINTNEXTLINE(bugprone-signal-handler,cert-*)
    setitimer(ITIMER_REAL, number == SIGINT ? &patience_of_user : &patience_of_system, NULL);
  } else if (running) {
    lua_sethook(running, stop_script, LUA_MASKCOUNT, 1); // NOLINT(bugprone-signal-handler,cert-*)
  }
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
  return script_interrupted ? exit_status_of(ROTHE_INTERRUPTED) : status;
}
