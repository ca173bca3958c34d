/* Keeps a plugin that crashes or hangs away from the checker. The parent must not have started any
   threads, so it neither loads a plugin nor solves anything. */
#include "check/check.h"
#include <errno.h>
#include <fcntl.h>
#include <omp.h>
#include <poll.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* The answer ends with a zero byte, which tells it from an exit(0) of the plugin's. */
static _Noreturn void answer(lua_State *lua, int channel) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  (void)signal(SIGINT, SIG_DFL);
  (void)signal(SIGTERM, SIG_DFL);
  dup2(STDERR_FILENO, STDOUT_FILENO); /* what a plugin prints stays out of the results */
  omp_set_num_threads(1);
  lua_pushvalue(lua, 1);
  const bool ran = lua_pcall(lua, 0, 1, 0) == LUA_OK;
  size_t length = 0;
  const char *text = lua_tolstring(lua, -1, &length);
  FILE *stream = fdopen(channel, "wb");
  if (stream && ran && text)
    (void)fwrite(text, 1, length + 1, stream);
  else if (text)
    g_printerr("rothe: %s\n", text);
  (void)fflush(NULL);
  _exit(ran ? 0 : 1);
}

/* Reads until the child closes its end. False if the time runs out or the user interrupts. */
static bool listen_to(int channel, double seconds, GString *heard) {
  const double deadline = (double)g_get_monotonic_time() + seconds * G_USEC_PER_SEC;
  while (!script_interrupted && (double)g_get_monotonic_time() < deadline) {
    char block[4096];
    if (poll(&(struct pollfd){.fd = channel, .events = POLLIN}, 1, 50) <= 0)
      continue;
    const ssize_t count = read(channel, block, sizeof block);
    if (count <= 0)
      return true;
    g_string_append_len(heard, block, count);
  }
  return false;
}

static char *describe_end(int status, bool in_time, double seconds) {
  if (!in_time)
    return g_strdup_printf("it hangs: there was no result after %g s", seconds);
  if (WIFSIGNALED(status))
    return g_strdup_printf("it crashes with signal %d (%s)", WTERMSIG(status),
                           g_strsignal(WTERMSIG(status)));
  return g_strdup_printf(
      "it ends the process with status %d; a plugin must return a status instead",
      WEXITSTATUS(status));
}

static int await_answer(lua_State *lua, pid_t child, int channel, double seconds) {
  g_autoptr(GString) heard = g_string_new(NULL);
  const bool in_time = listen_to(channel, seconds, heard);
  int status = 0;
  close(channel);
  if (!in_time)
    kill(child, SIGKILL);
  waitpid(child, &status, 0);
  if (in_time && status == 0 && heard->len > 0) {
    lua_pushlstring(lua, heard->str, heard->len - 1);
    return 1;
  }
  lua_pushnil(lua);
  lua_pushstring(lua, keep_text(describe_end(status, in_time, seconds)));
  lua_pushboolean(lua, !in_time);
  return 3;
}

int check_isolated(lua_State *lua) {
  const double seconds = luaL_checknumber(lua, 2);
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    return luaL_error(lua, "cannot open a pipe: %s", g_strerror(errno));
  (void)fflush(NULL);
  const pid_t child = fork();
  if (child == 0)
    answer(lua, ends[1]);
  const int cause = errno;
  close(ends[1]);
  if (child > 0)
    return await_answer(lua, child, ends[0], seconds);
  close(ends[0]);
  return luaL_error(lua, "cannot start a process: %s", g_strerror(cause));
}
