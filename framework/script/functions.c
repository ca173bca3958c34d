#include "script/functions.h"

#include "script/bindings.h"

/* The userdata is an array of these, ended by one without a key. Its user value is the table. */
typedef struct script_function {
  rothe_function base;
  lua_State *lua;
  int index;
  const char *key;
  bool failed;
} script_function;

typedef struct request {
  const char *key;
  const rothe_argument *arguments;
  const rothe_option *wanted;
  void *results;
  int count;
} request;

static void push_item(lua_State *lua, const rothe_argument *argument, int i) {
  if (argument->type == ROTHE_NUMBER)
    lua_pushnumber(lua, ((const double *)argument->data)[i]);
  else if (argument->type == ROTHE_INTEGER)
    lua_pushinteger(lua, ((const int *)argument->data)[i]);
  else
    lua_pushboolean(lua, ((const bool *)argument->data)[i]);
}

static void push_arguments(lua_State *lua, const rothe_argument *arguments) {
  lua_newtable(lua);
  for (const rothe_argument *argument = arguments; argument && argument->name; argument++) {
    if (argument->count == ROTHE_SINGLE)
      push_item(lua, argument, 0);
    else
      lua_createtable(lua, argument->count, 0);
    for (int i = 0; i < argument->count; i++) {
      push_item(lua, argument, i);
      lua_rawseti(lua, -2, i + 1);
    }
    lua_setfield(lua, -2, argument->name);
  }
}

static void push_wanted(lua_State *lua, const request *call) {
  const rothe_option *wanted = call->wanted;
  const bool integer = wanted->type == ROTHE_INTEGER;
  push_arguments(lua,
                 (const rothe_argument[]){{"integer", &integer, ROTHE_BOOLEAN, ROTHE_SINGLE},
                                          {"least", &wanted->least, ROTHE_NUMBER, ROTHE_SINGLE},
                                          {"most", &wanted->most, ROTHE_NUMBER, ROTHE_SINGLE},
                                          {"count", &call->count, ROTHE_INTEGER, ROTHE_SINGLE},
                                          {0}});
  lua_pushstring(lua, wanted->name);
  lua_setfield(lua, -2, "name");
  lua_pushstring(lua, keep_text(option_domain(wanted)));
  lua_setfield(lua, -2, "accepts");
}

static int run_request(lua_State *lua) {
  const request *call = lua_touserdata(lua, 2);
  lua_getfield(lua, 1, call->key);
  push_arguments(lua, call->arguments);
  push_wanted(lua, call);
  lua_call(lua, 2, 1);
  for (int i = 0; i < (call->count == ROTHE_SINGLE ? 1 : call->count); i++) {
    const double value = number_at(lua, -1, i + 1);
    if (call->wanted->type == ROTHE_INTEGER)
      ((int *)call->results)[i] = (int)CLAMP(value, G_MININT, G_MAXINT);
    else
      ((double *)call->results)[i] = value;
  }
  return 0;
}

static rothe_status status_of(const script_function *self) {
  return self->failed ? rothe_fail(ROTHE_INVALID, "the function %s has failed", self->key)
                      : ROTHE_OK;
}

static rothe_status call_function(rothe_function *function, const rothe_argument *arguments,
                                  const rothe_option *wanted, void *results, int count) {
  script_function *self = (script_function *)function;
  ROTHE_TRY(status_of(self));
  lua_pushcfunction(self->lua, run_request);
  lua_getiuservalue(self->lua, self->index, 1);
  lua_pushlightuserdata(self->lua, &(request){self->key, arguments, wanted, results, count});
  self->failed = lua_pcall(self->lua, 2, 0, 0) != LUA_OK;
  if (self->failed)
    lua_pop(self->lua, 1);
  return status_of(self);
}

void functions_prepare(lua_State *lua, int index) {
  luaL_checktype(lua, index, LUA_TTABLE);
  size_t count = 0;
  for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
    count++;
  script_function *next = lua_newuserdatauv(lua, (count + 1) * sizeof *next, 1);
  for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
    if (lua_type(lua, -2) == LUA_TSTRING)
      *next++ = (script_function){{call_function}, lua, index, lua_tostring(lua, -2), false};
  next->key = NULL;
  lua_pushvalue(lua, index);
  lua_setiuservalue(lua, -2, 1);
  lua_replace(lua, index);
}

void functions_enter(lua_State *lua, int index, settings *values) {
  for (script_function *function = lua_touserdata(lua, index); function->key; function++)
    settings_set_function(values, function->key, &function->base);
}

rothe_status functions_status(lua_State *lua, int index) {
  for (const script_function *function = lua_touserdata(lua, index); function->key; function++)
    ROTHE_TRY(status_of(function));
  return ROTHE_OK;
}
