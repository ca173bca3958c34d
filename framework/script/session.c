/* The functions of rothe/rothe.h, each a protected call of the module rothe.embed. */
#include "base/failure.h"
#include "base/locale.h"
#include "script/bindings.h"
#include <rothe/rothe.h>

struct rothe_session {
  lua_State *lua; /* with the module at index 1 */
};

typedef struct request {
  const char *name, *texts[2];
  const double *point;
} request;

static int push_and_call(lua_State *lua) {
  const request *call = lua_touserdata(lua, 1);
  lua_pushstring(lua, call->name);
  lua_pushstring(lua, call->texts[0]);
  lua_pushstring(lua, call->texts[1]);
  for (int axis = 0; call->point && axis < 3; axis++)
    lua_pushnumber(lua, call->point[axis]);
  lua_call(lua, call->point ? 6 : 3, 3);
  return 3;
}

static rothe_status ask(rothe_session *session, request call, double *value) {
  lua_State *lua = session->lua;
  lua_pushcfunction(lua, push_and_call);
  lua_pushlightuserdata(lua, &call);
  lua_pushvalue(lua, 1);
  rothe_status status = ROTHE_OK;
  const locale_t former = enter_plain_locale();
  if (lua_pcall(lua, 2, 3, 0) != LUA_OK)
    status = rothe_fail(ROTHE_FAILED, "%s", lua_tostring(lua, -1));
  else if (lua_isnil(lua, 2))
    status = rothe_fail(lua_tointeger(lua, 4) == exit_status_of(ROTHE_INVALID) ? ROTHE_INVALID
                                                                               : ROTHE_FAILED,
                        "%s", lua_tostring(lua, 3));
  else if (value)
    *value = lua_tonumber(lua, 2);
  leave_plain_locale(former);
  lua_settop(lua, 1);
  return status;
}

rothe_status rothe_session_new(rothe_session **session) {
  *session = g_new(rothe_session, 1);
  return open_interpreter("rothe.embed", &(*session)->lua);
}

void rothe_session_free(rothe_session *session) {
  if (session && session->lua)
    lua_close(session->lua);
  g_free(session);
}

rothe_status rothe_session_set(rothe_session *session, const char *key, const char *value) {
  return ask(session, (request){"set", {key, value}, NULL}, NULL);
}

rothe_status rothe_session_parameter(rothe_session *session, const char *name, const char *value) {
  return ask(session, (request){"parameter", {name, value}, NULL}, NULL);
}

rothe_status rothe_session_run(rothe_session *session, const char *path, const char *text) {
  return ask(session, (request){"run", {path, text}, NULL}, NULL);
}

rothe_status rothe_session_value(rothe_session *session, const char *expression,
                                 const double point[3], double *value) {
  return ask(session, (request){"value", {expression}, point}, value);
}

rothe_status rothe_session_integral(rothe_session *session, const char *expression,
                                    const char *where, double *value) {
  return ask(session, (request){"integral", {expression, where}, NULL}, value);
}

rothe_status rothe_session_statistic(rothe_session *session, const char *name, double *value) {
  return ask(session, (request){"statistic", {name}, NULL}, value);
}
