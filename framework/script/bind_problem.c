/* A problem is built piece by piece. Its handle owns it from the start. */
#include "fem/domains.h"
#include "fem/scalars.h"
#include "mesh/layers.h"
#include "script/bindings.h"

int collect_problem(lua_State *lua) {
  problem_unref(check_handle(lua, 1, PROBLEM_TYPE));
  return 0;
}

/* problem_new(name, mesh, start, end, coordinates as 0, 1 or 2) */
static int create(lua_State *lua) {
  const char *name = luaL_checkstring(lua, 1);
  const mesh *grid = check_handle(lua, 2, MESH_TYPE);
  const void **handle = push_handle(lua, PROBLEM_TYPE);
  problem *stated = problem_new(name, grid);
  *handle = stated;
  stated->start = luaL_checknumber(lua, 3);
  stated->end = luaL_checknumber(lua, 4);
  const mesh *at_start = mesh_at(stated->grid, stated->start);
  mesh_unref(stated->grid);
  stated->grid = at_start;
  stated->coordinates = (coordinate_system)luaL_checkinteger(lua, 5);
  return 1;
}

/* Reads t[key] into `terms`, where it is given: one expression, or a list of `count`. */
static void read_terms(lua_State *lua, const char *key, int count, const expr **terms) {
  const int type = lua_getfield(lua, 3, key);
  for (int i = 0; i < count && type == LUA_TTABLE; i++) {
    if (lua_rawgeti(lua, -1, i + 1) != LUA_TNIL)
      terms[i] = check_expr(lua, -1);
    lua_pop(lua, 1);
  }
  if (type != LUA_TNIL && type != LUA_TTABLE)
    terms[0] = check_expr(lua, -1);
  lua_pop(lua, 1);
}

/* problem_equation(problem, name, terms); the diffusion is a list of nine, by rows. */
static int add_equation(lua_State *lua) {
  equation *added =
      problem_add_equation(check_handle(lua, 1, PROBLEM_TYPE), luaL_checkstring(lua, 2));
  const expr *diffusion[9] = {0};
  read_terms(lua, "capacity", 1, &added->capacity);
  read_terms(lua, "storage", 1, &added->storage);
  read_terms(lua, "diffusion", 9, diffusion);
  read_terms(lua, "flux", 3, added->flux);
  read_terms(lua, "velocity", 3, added->velocity);
  read_terms(lua, "source", 1, &added->source);
  read_terms(lua, "initial", 1, &added->initial);
  read_terms(lua, "exact", 1, &added->exact);
  for (int i = 0; i < 9; i++)
    if (diffusion[i])
      added->diffusion[i / 3][i % 3] = diffusion[i];
  return 0;
}

static equation *last_equation(lua_State *lua) {
  const GArray *equations = ((problem *)check_handle(lua, 1, PROBLEM_TYPE))->equations;
  luaL_argcheck(lua, equations->len > 0, 1, "has no equation");
  return &g_array_index(equations, equation, equations->len - 1);
}

static const char *check_name(lua_State *lua, int index) {
  return g_intern_string(luaL_checkstring(lua, index));
}

/* problem_condition(problem, boundary, key, value), for the last equation. */
static int add_condition(lua_State *lua) {
  static const char *const keys[] = {"value", "inflow", "open", NULL};
  const int key = luaL_checkoption(lua, 3, NULL, keys);
  const condition added = {check_name(lua, 2), key == 0, check_expr(lua, 4), key == 2};
  g_array_append_val(last_equation(lua)->conditions, added);
  return 0;
}

/* problem_region(problem, place), for the last equation. */
static int add_region(lua_State *lua) {
  g_ptr_array_add(last_equation(lua)->regions, (void *)check_name(lua, 2));
  return 0;
}

/* problem_interface(problem, region, other region, key, value), for the last equation. */
static int add_interface(lua_State *lua) {
  static const char *const keys[] = {"conductance", "ratio", "flux", NULL};
  const interface added = {{check_name(lua, 2), check_name(lua, 3)},
                           CONDUCTANCE + luaL_checkoption(lua, 4, NULL, keys),
                           check_expr(lua, 5)};
  g_array_append_val(last_equation(lua)->interfaces, added);
  return 0;
}

/* problem_periodic(problem, boundary, its partner) */
static int add_periodic(lua_State *lua) {
  problem *stated = check_handle(lua, 1, PROBLEM_TYPE);
  const char *pair[2] = {luaL_checkstring(lua, 2), luaL_checkstring(lua, 3)};
  for (int i = 0; i < 2; i++)
    g_ptr_array_add(stated->periodic, (void *)g_intern_string(pair[i]));
  return 0;
}

static int add_breakpoint(lua_State *lua) {
  const double time = luaL_checknumber(lua, 2);
  g_array_append_val(((problem *)check_handle(lua, 1, PROBLEM_TYPE))->breakpoints, time);
  return 0;
}

/* problem_observable(problem, name, expression) */
static int add_observable(lua_State *lua) {
  const observable added = {g_intern_string(luaL_checkstring(lua, 2)), check_expr(lua, 3)};
  g_array_append_val(((problem *)check_handle(lua, 1, PROBLEM_TYPE))->observables, added);
  return 0;
}

static int check(lua_State *lua) {
  problem *stated = check_handle(lua, 1, PROBLEM_TYPE);
  const rothe_status lowered = problem_lower(stated);
  const rothe_status divided = lowered == ROTHE_OK ? problem_divide(stated) : lowered;
  return return_status(lua, divided == ROTHE_OK ? problem_check(stated) : divided, 1);
}

const luaL_Reg problem_bindings[] = {{"problem_new", create},
                                     {"problem_equation", add_equation},
                                     {"problem_condition", add_condition},
                                     {"problem_region", add_region},
                                     {"problem_interface", add_interface},
                                     {"problem_periodic", add_periodic},
                                     {"problem_breakpoint", add_breakpoint},
                                     {"problem_observable", add_observable},
                                     {"problem_check", check},
                                     {0}};
