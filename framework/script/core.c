/* Opens rothe.core, and holds what its bindings share. */
#include "base/failure.h"
#include "base/home.h"
#include "base/locale.h"
#include "base/memory.h"
#include "host/registry.h"
#include "ranks/team.h"
#include "script/bindings.h"
#include <langinfo.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

const void **push_handle(lua_State *lua, const char *type) {
  const void **handle = lua_newuserdatauv(lua, sizeof *handle, 0);
  *handle = NULL;
  memory_keep(); /* a state for on_step shares its mesh and space with the run */
  luaL_setmetatable(lua, type);
  return handle;
}

void *check_handle(lua_State *lua, int index, const char *type) {
  return *(void **)luaL_checkudata(lua, index, type);
}

const char *keep_text(char *text) {
  const char *interned = g_intern_string(text);
  g_free(text);
  return interned;
}

double number_at(lua_State *lua, int index, int position) {
  lua_rawgeti(lua, index, position);
  const double value = lua_tonumber(lua, -1);
  lua_pop(lua, 1);
  return value;
}

settings *read_settings(lua_State *lua, int index) {
  luaL_checktype(lua, index, LUA_TTABLE);
  settings *values = settings_new();
  for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
    if (lua_type(lua, -2) == LUA_TSTRING && lua_type(lua, -1) == LUA_TSTRING)
      settings_set(values, lua_tostring(lua, -2), lua_tostring(lua, -1));
  return values;
}

int return_status(lua_State *lua, rothe_status status, int results) {
  const rothe_status callback = take_callback_failure();
  status = callback == ROTHE_OK ? status : callback;
  if (status == ROTHE_OK)
    return results;
  lua_pushnil(lua);
  lua_pushstring(lua, rothe_last_error());
  lua_pushinteger(lua, exit_status_of(status));
  lua_pushstring(lua, failure_word());
  return 4;
}

/* unknown(what, word, valid): fails with the nearest of the valid names. */
static int unknown(lua_State *lua) {
  const char *what = luaL_checkstring(lua, 1), *word = luaL_checkstring(lua, 2);
  const int count = (int)luaL_len(lua, 3);
  const char **valid = lua_newuserdatauv(lua, (count + 1) * sizeof *valid, 0);
  luaL_checkstack(lua, count + 4, "too many names");
  for (int i = 0; i <= count; i++) {
    lua_rawgeti(lua, 3, i + 1);
    valid[i] = lua_tostring(lua, -1);
  }
  return return_status(lua, fail_unknown(what, word, valid), 0);
}

static int call_framed(lua_State *lua) {
  lua_pushvalue(lua, lua_upvalueindex(1));
  lua_insert(lua, 1);
  if (strcmp(nl_langinfo(RADIXCHAR), ".") == 0) {
    lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
    return lua_gettop(lua);
  }
  const locale_t former = enter_plain_locale();
  const int outcome = lua_pcall(lua, lua_gettop(lua) - 1, LUA_MULTRET, 0);
  leave_plain_locale(former);
  return outcome == LUA_OK ? lua_gettop(lua) : lua_error(lua);
}

/* framed(f): f as a C function. A tail call to one keeps the caller's frame, and so its line.
   Within it, numbers have a decimal point in any locale. */
static int framed(lua_State *lua) {
  luaL_checktype(lua, 1, LUA_TFUNCTION);
  lua_settop(lua, 1);
  lua_pushcclosure(lua, call_framed, 1);
  return 1;
}

static int clock_seconds(lua_State *lua) {
  lua_pushnumber(lua, (double)g_get_monotonic_time() / G_USEC_PER_SEC);
  return 1;
}

/* A launcher reads its ranks through pipes, so its own standard error counts. */
static bool launcher_on_terminal(void) {
  g_autofree char *link = g_strdup_printf("/proc/%d/fd/2", (int)getppid());
  g_autofree char *target = g_file_read_link(link, NULL);
  return target && (g_str_has_prefix(target, "/dev/pts/") || g_str_has_prefix(target, "/dev/tty"));
}

/* Whether standard error reaches a terminal. */
static int on_terminal(lua_State *lua) {
  lua_pushboolean(lua, isatty(STDERR_FILENO) || (team_size() > 1 && launcher_on_terminal()));
  return 1;
}

static int absolute_path(lua_State *lua) {
  char *path = physical_path(luaL_checkstring(lua, 1));
  lua_pushstring(lua, keep_text(path));
  return 1;
}

static int set_threads(lua_State *lua) {
  omp_set_num_threads((int)luaL_checkinteger(lua, 1));
  return 0;
}

/* The metatable of a type becomes core[name], for the Lua modules to fill in. */
static void add_type(lua_State *lua, const char *type, const char *name, lua_CFunction collect) {
  luaL_newmetatable(lua, type);
  if (collect) {
    lua_pushcfunction(lua, collect);
    lua_setfield(lua, -2, "__gc");
  }
  lua_setfield(lua, -2, name);
}

int luaopen_rothe_core(lua_State *lua) {
  static const luaL_Reg own[] = {{"unknown", unknown},
                                 {"framed", framed},
                                 {"clock", clock_seconds},
                                 {"on_terminal", on_terminal},
                                 {"set_threads", set_threads},
                                 {"absolute_path", absolute_path},
                                 {0}};
  const luaL_Reg *const groups[] = {own,
                                    expression_bindings,
                                    data_bindings,
                                    scalar_bindings,
                                    mesh_bindings,
                                    problem_bindings,
                                    solve_bindings,
                                    plugin_bindings,
                                    input_bindings,
                                    process_bindings,
                                    program_bindings,
                                    file_bindings,
                                    check_bindings,
                                    rank_bindings,
                                    table_bindings,
                                    folder_bindings,
                                    survey_bindings};
  lua_newtable(lua);
  for (size_t i = 0; i < G_N_ELEMENTS(groups); i++)
    add_bindings(lua, groups[i]);
  add_type(lua, EXPRESSION_TYPE, "Expression", NULL);
  add_type(lua, MESH_TYPE, "Mesh", collect_mesh);
  add_type(lua, PROBLEM_TYPE, "Problem", collect_problem);
  add_type(lua, STATE_TYPE, "State", collect_state);
  lua_pushstring(lua, ROTHE_VERSION);
  lua_setfield(lua, -2, "version");
  return 1;
}
