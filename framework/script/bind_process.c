/* Child processes, which start as copies of the script and so need nothing sent to them. */
#include "script/bindings.h"
#include <errno.h>
#include <omp.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* spawn(f): runs f in a new process, on one thread, and returns the process's number. It
   does not outlive this one. */
static int spawn(lua_State *lua) {
  luaL_checktype(lua, 1, LUA_TFUNCTION);
  lua_settop(lua, 1);
  (void)fflush(NULL);
  const pid_t parent = getpid(), child = fork();
  if (child < 0)
    return return_status(
        lua, rothe_fail(ROTHE_FAILED, "cannot start a process: %s", g_strerror(errno)), 0);
  if (child == 0) {
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() != parent)
      _exit(1);
    /* The parent's threads do not exist here, even for a library that names their number. */
    omp_set_num_threads(1);
    omp_set_max_active_levels(0);
    const int outcome = lua_pcall(lua, 0, 0, 0);
    (void)fflush(NULL);
    _exit(outcome != LUA_OK);
  }
  lua_pushinteger(lua, child);
  return 1;
}

/* reap(number): nothing while that process runs; then the signal that ended it, or 0, and its peak
   memory in MB. */
static int reap(lua_State *lua) {
  int status = 0;
  struct rusage usage = {0};
  if (wait4((pid_t)luaL_checkinteger(lua, 1), &status, WNOHANG, &usage) == 0)
    return 0;
  lua_pushinteger(lua, WIFSIGNALED(status) ? WTERMSIG(status) : 0);
  lua_pushnumber(lua, (double)usage.ru_maxrss / 1024);
  return 2;
}

static int pause_briefly(lua_State *lua) {
  g_usleep((gulong)(luaL_checknumber(lua, 1) * G_USEC_PER_SEC));
  return 0;
}

static int processors(lua_State *lua) {
  lua_pushinteger(lua, omp_get_num_procs());
  return 1;
}

static int make_folder(lua_State *lua) {
  const char *path = luaL_checkstring(lua, 1);
  if (g_mkdir_with_parents(path, 0777) != 0)
    return return_status(
        lua, rothe_fail(ROTHE_INVALID, "cannot create the folder %s: %s", path, g_strerror(errno)),
        0);
  return 1;
}

const luaL_Reg process_bindings[] = {{"spawn", spawn},
                                     {"reap", reap},
                                     {"sleep", pause_briefly},
                                     {"processors", processors},
                                     {"make_folder", make_folder},
                                     {0}};
