/* Runs each binding under a guard, so that a lack of memory becomes its failure. A Lua error must
   not pass the guard, nor a jump to the guard pass a protected call. So the guard lives outside the
   call, and the jump ends inside it. */
#include "base/memory.h"
#include "script/bindings.h"
#include "script/interruption.h"

typedef struct guarded_call {
  lua_State *lua;
  lua_CFunction binding;
  int results;
  bool failed;
  memory_guard guard;
} guarded_call;

static void run_binding(void *data) {
  guarded_call *call = data;
  call->results = call->binding(call->lua);
}

/* A result that was being built must not be collected. */
static void drop_handles(lua_State *lua, int first) {
  static const char *const types[] = {MESH_TYPE, PROBLEM_TYPE, STATE_TYPE};
  for (int index = first; index <= lua_gettop(lua); index++)
    for (size_t k = 0; k < G_N_ELEMENTS(types); k++) {
      void **handle = luaL_testudata(lua, index, types[k]);
      if (handle)
        *handle = NULL;
    }
}

/* The last argument is the guarded_call. */
static int attempt_binding(lua_State *lua) {
  guarded_call *call = lua_touserdata(lua, -1);
  lua_pop(lua, 1);
  const int arguments = lua_gettop(lua), solving = script_solving;
  if (memory_attempt(&call->guard, run_binding, call) == ROTHE_OK)
    return call->results;
  call->failed = true;
  script_solving = solving;
  drop_handles(lua, arguments + 1);
  return return_status(lua, ROTHE_FAILED, 0);
}

static int call_guarded(lua_State *lua) {
  guarded_call call = {.lua = lua,
                       .binding = lua_tocfunction(lua, lua_upvalueindex(1)),
                       .guard.outer = memory_innermost()};
  lua_pushcfunction(lua, attempt_binding);
  lua_insert(lua, 1);
  lua_pushlightuserdata(lua, &call);
  const int outcome = lua_pcall(lua, lua_gettop(lua) - 1, LUA_MULTRET, 0);
  memory_leave(&call.guard, call.failed);
  if (script_interrupted && !script_solving &&
      !lua_gethook(lua)) { /* a solve has taken the signal */
    const bool stopped = g_str_has_prefix(rothe_last_error(), "interrupted");
    stop_users_code(lua, stopped ? rothe_last_error() : NULL);
  }
  return outcome == LUA_OK ? lua_gettop(lua) : lua_error(lua);
}

void add_bindings(lua_State *lua, const luaL_Reg *bindings) {
  for (; bindings->name; bindings++) {
    lua_pushcfunction(lua, bindings->func);
    lua_pushcclosure(lua, call_guarded, 1);
    lua_setfield(lua, -2, bindings->name);
  }
}
