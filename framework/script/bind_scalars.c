/* The parts of a problem that have no position, and the events of a state. */
#include "expr/delta.h"
#include "fem/scalars.h"
#include "results/state.h"
#include "script/bindings.h"
#include <math.h>

/* problem_scalar(problem, name, capacity, source, initial) */
static int add_scalar(lua_State *lua) {
  const scalar_equation added = {.name = g_intern_string(luaL_checkstring(lua, 2)),
                                 .capacity = check_expr(lua, 3),
                                 .source = check_expr(lua, 4),
                                 .initial = check_expr(lua, 5)};
  g_array_append_val(((problem *)check_handle(lua, 1, PROBLEM_TYPE))->scalars, added);
  return 0;
}

/* problem_event(problem, name, when, stop?) */
static int add_event(lua_State *lua) {
  problem_add_event(check_handle(lua, 1, PROBLEM_TYPE), luaL_checkstring(lua, 2),
                    check_expr(lua, 3), lua_toboolean(lua, 4));
  return 0;
}

/* problem_assignment(problem, name, value), for the last event. */
static int add_assignment(lua_State *lua) {
  const problem *stated = check_handle(lua, 1, PROBLEM_TYPE);
  const assignment added = {g_intern_string(luaL_checkstring(lua, 2)), check_expr(lua, 3)};
  luaL_argcheck(lua, stated->events->len > 0, 1, "has no event");
  g_array_append_val(problem_event(stated, (int)stated->events->len - 1)->assignments, added);
  return 0;
}

static int make_steady(lua_State *lua) {
  ((problem *)check_handle(lua, 1, PROBLEM_TYPE))->steady = true;
  return 0;
}

/* delta(coordinates...) */
static int bind_delta(lua_State *lua) {
  const expr *point[3] = {0};
  for (int axis = 0; axis < MIN(lua_gettop(lua), 3); axis++) {
    point[axis] = check_expr(lua, 1 + axis);
    if (point[axis]->uses & (USES_POSITION | USES_REGIONS))
      return return_status(
          lua, rothe_fail(ROTHE_INVALID, "the point of rothe.delta may not depend on the position"),
          0);
  }
  return push_expr(lua, expr_delta(point, false));
}

/* state_events(state): a list of { time, name, error }, and whether the state is a steady one. */
static int bind_events(lua_State *lua) {
  const state *solution = check_handle(lua, 1, STATE_TYPE);
  const problem *stated = solution->weak->stated;
  lua_newtable(lua);
  for (guint k = 0; solution->events && k < solution->events->len; k++) {
    const occurrence *happened = &g_array_index(solution->events, occurrence, k);
    lua_newtable(lua);
    lua_pushnumber(lua, happened->time);
    lua_setfield(lua, -2, "time");
    lua_pushstring(
        lua, problem_event(stated, (int)((guint)happened->event % stated->events->len))->name);
    lua_setfield(lua, -2, "name");
    if (!isnan(happened->error)) {
      lua_pushnumber(lua, happened->error);
      lua_setfield(lua, -2, "error");
    }
    lua_rawseti(lua, -2, k + 1);
  }
  lua_pushboolean(lua, stated->steady);
  return 2;
}

const luaL_Reg scalar_bindings[] = {{"problem_scalar", add_scalar},
                                    {"problem_event", add_event},
                                    {"problem_assignment", add_assignment},
                                    {"problem_steady", make_steady},
                                    {"delta", bind_delta},
                                    {"state_events", bind_events},
                                    {0}};
