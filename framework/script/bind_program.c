/* Runs another program, without a shell, in a folder of its own that is removed afterwards. */
#include "script/bindings.h"
#include <glib/gstdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum { MOST_ARGUMENTS = 32, MOST_FILES = 4, SIGNAL_STATUS = 128 };

typedef struct program_call {
  const char *arguments[MOST_ARGUMENTS + 1], *result_name;
  const char *files[MOST_FILES + 1][2]; /* the name and the text of each */
  bool found;
  int status;
  char *result, *output, *log;
  gsize result_size;
} program_call;

/* A library in the program would take these variables for an order to join the ranks. */
static GStrv without_launcher(void) {
  GStrv variables = g_get_environ();
  g_auto(GStrv) names = g_listenv();
  for (char **name = names; *name; name++)
    if (g_str_has_prefix(*name, "OMPI_") || g_str_has_prefix(*name, "PMI") ||
        g_str_has_prefix(*name, "SLURM_"))
      variables = g_environ_unsetenv(variables, *name);
  return variables;
}

static void end_with_parent(void *data G_GNUC_UNUSED) { prctl(PR_SET_PDEATHSIG, SIGKILL); }

static rothe_status run_in(const char *folder, program_call *call) {
  g_autoptr(GError) error = NULL;
  for (int k = 0; call->files[k][0]; k++) {
    g_autofree char *path = g_build_filename(folder, call->files[k][0], NULL);
    if (!g_file_set_contents(path, call->files[k][1], -1, &error))
      return rothe_fail(ROTHE_FAILED, "%s", error->message);
  }
  g_autofree char *program = g_find_program_in_path(call->arguments[0]);
  call->found = program != NULL;
  if (!program)
    return ROTHE_OK;
  call->arguments[0] = program;
  g_auto(GStrv) variables = without_launcher();
  int outcome = 0;
  if (!g_spawn_sync(folder, (char **)call->arguments, variables, G_SPAWN_DEFAULT, end_with_parent,
                    NULL, &call->output, &call->log, &outcome, &error))
    return rothe_fail(ROTHE_FAILED, "%s", error->message);
  call->status = WIFEXITED(outcome) ? WEXITSTATUS(outcome) : SIGNAL_STATUS + WTERMSIG(outcome);
  g_autofree char *path = g_build_filename(folder, call->result_name, NULL);
  g_file_get_contents(path, &call->result, &call->result_size, NULL);
  return ROTHE_OK;
}

static rothe_status run_aside(program_call *call) {
  g_autoptr(GError) error = NULL;
  g_autofree char *folder = g_dir_make_tmp("rothe-XXXXXX", &error);
  if (!folder)
    return rothe_fail(ROTHE_FAILED, "%s", error->message);
  const rothe_status status = run_in(folder, call);
  g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
  for (const char *name; listing && (name = g_dir_read_name(listing));) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_remove(path);
  }
  g_rmdir(folder);
  return status;
}

static int push_outcome(lua_State *lua) {
  const program_call *call = lua_touserdata(lua, 1);
  if (call->found)
    lua_pushinteger(lua, call->status);
  else
    lua_pushboolean(lua, false);
  if (call->result)
    lua_pushlstring(lua, call->result, call->result_size);
  else
    lua_pushnil(lua);
  lua_pushstring(lua, call->output);
  lua_pushstring(lua, call->log);
  return 4;
}

/* run_program(arguments, texts by file name, name of the result): the exit status, or false if
   there is no such program; then the result's contents or nil, standard output and standard error.
 */
static int run_program(lua_State *lua) {
  program_call call = {.result_name = luaL_checkstring(lua, 3)};
  const int count = (int)luaL_len(lua, 1);
  luaL_argcheck(lua, count >= 1 && count <= MOST_ARGUMENTS, 1, "too few or too many arguments");
  luaL_checktype(lua, 2, LUA_TTABLE);
  luaL_checkstack(lua, count + LUA_MINSTACK, NULL);
  for (int k = 0; k < count; k++) { /* they stay on the stack */
    lua_geti(lua, 1, k + 1);
    call.arguments[k] = luaL_checkstring(lua, -1);
  }
  lua_pushnil(lua);
  for (int k = 0; k < MOST_FILES && lua_next(lua, 2); k++, lua_pop(lua, 1))
    for (int part = 0; part < 2; part++)
      call.files[k][part] = luaL_checkstring(lua, part - 2);
  const rothe_status status = run_aside(&call);
  lua_pushcfunction(lua, push_outcome);
  lua_pushlightuserdata(lua, &call);
  const int outcome = lua_pcall(lua, 1, 4, 0);
  g_free(call.result);
  g_free(call.output);
  g_free(call.log);
  return outcome == LUA_OK ? return_status(lua, status, 4) : lua_error(lua);
}

const luaL_Reg program_bindings[] = {{"run_program", run_program}, {0}};
