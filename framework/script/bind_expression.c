#include "expr/calculus.h"
#include "expr/functional.h"
#include "script/bindings.h"
#include <math.h>
#include <string.h>

const expr *check_expr(lua_State *lua, int index) {
  if (lua_type(lua, index) == LUA_TNUMBER)
    return expr_constant(lua_tonumber(lua, index));
  return check_handle(lua, index, EXPRESSION_TYPE);
}

int push_expr(lua_State *lua, const expr *e) {
  if (e->depth > EXPR_MAX_DEPTH)
    return return_status(
        lua,
        rothe_fail(ROTHE_INVALID, "the expression is nested more than %d deep", EXPR_MAX_DEPTH), 0);
  if (e->op == OP_CONSTANT)
    lua_pushnumber(lua, e->value);
  else
    *push_handle(lua, EXPRESSION_TYPE) = e;
  return 1;
}

/* Reads the arguments from `first` on, into memory that Lua owns. */
static int push_built(lua_State *lua, operation op, int first, const void *payload) {
  const int count = lua_gettop(lua) - first + 1;
  const expr **operands = lua_newuserdatauv(lua, (count + 1) * sizeof(void *), 0);
  for (int i = 0; i < count; i++)
    operands[i] = check_expr(lua, first + i);
  return push_expr(lua, expr_build(op, count, operands, payload));
}

/* operation(name, operands...) */
static int build(lua_State *lua) {
  static const struct {
    const char *name;
    operation op;
    int operands;
  } known[] = {{"add", OP_ADD, 2},       {"subtract", OP_SUBTRACT, 2}, {"multiply", OP_MULTIPLY, 2},
               {"divide", OP_DIVIDE, 2}, {"power", OP_POWER, 2},       {"min", OP_MIN, 2},
               {"max", OP_MAX, 2},       {"lt", OP_LESS, 2},           {"le", OP_LESS_EQUAL, 2},
               {"negate", OP_NEGATE, 1}, {"square", OP_SQUARE, 1},     {"exp", OP_EXP, 1},
               {"log", OP_LOG, 1},       {"sqrt", OP_SQRT, 1},         {"abs", OP_ABS, 1},
               {"sin", OP_SIN, 1},       {"cos", OP_COS, 1},           {"tan", OP_TAN, 1},
               {"sinh", OP_SINH, 1},     {"cosh", OP_COSH, 1},         {"tanh", OP_TANH, 1},
               {"atan", OP_ATAN, 1},     {"erf", OP_ERF, 1},           {"erfc", OP_ERFC, 1},
               {"finite", OP_FINITE, 1}, {"where", OP_WHERE, 3}};
  const char *name = luaL_checkstring(lua, 1);
  for (size_t k = 0; k < G_N_ELEMENTS(known); k++)
    if (g_str_equal(name, known[k].name)) {
      lua_settop(lua, 1 + known[k].operands);
      return push_built(lua, known[k].op, 2, NULL);
    }
  return luaL_argerror(lua, 1, "no such operation");
}

/* coordinate(0, 1, 2 or 3): x, y, z or t. */
static int coordinate(lua_State *lua) {
  const unsigned axis = (unsigned)luaL_checkinteger(lua, 1);
  return push_expr(lua,
                   axis < 3 ? expr_variable(VAR_POSITION, axis, 0) : expr_variable(VAR_TIME, 0, 0));
}

static int field(lua_State *lua) {
  return push_expr(lua, expr_variable(VAR_FIELD, g_quark_from_string(luaL_checkstring(lua, 1)), 0));
}

static int surplus(lua_State *lua) {
  const expr *e = check_expr(lua, 1);
  if (e->op != OP_VARIABLE || e->variable.kind != VAR_FIELD)
    return return_status(lua, rothe_fail(ROTHE_INVALID, "rothe.surplus takes a field"), 0);
  return push_expr(lua, expr_variable(VAR_SURPLUS, e->variable.index, e->variable.slot));
}

static int mark_explicit(lua_State *lua) {
  return push_expr(lua, expr_unary(OP_EXPLICIT, check_expr(lua, 1)));
}

/* integral(e, where) */
static int integral(lua_State *lua) {
  return push_expr(lua, expr_integral(check_expr(lua, 1), luaL_optstring(lua, 2, NULL)));
}

/* at(e, point) */
static int at(lua_State *lua) {
  const double point[3] = {number_at(lua, 2, 1), number_at(lua, 2, 2), number_at(lua, 2, 3)};
  return push_expr(lua, expr_at(check_expr(lua, 1), point));
}

/* inflow(field, boundary) */
static int inflow(lua_State *lua) {
  const expr *e = check_expr(lua, 1);
  if (e->op != OP_VARIABLE || e->variable.kind != VAR_FIELD || e->variable.slot != 0)
    return return_status(lua, rothe_fail(ROTHE_INVALID, "rothe.inflow takes a field"), 0);
  return push_expr(lua, expr_inflow(e, luaL_checkstring(lua, 2)));
}

static int diff(lua_State *lua) {
  const expr *e = check_expr(lua, 1), *by = check_expr(lua, 2);
  const variable v = by->variable;
  if (e->uses & USES_FUNCTIONAL && v.kind == VAR_TIME)
    return return_status(
        lua,
        rothe_fail(ROTHE_INVALID,
                   "an integral, a point value or an inflow has no derivative in time"),
        0);
  if (by->op != OP_VARIABLE ||
      (v.kind != VAR_POSITION && v.kind != VAR_TIME && v.kind != VAR_FIELD))
    return return_status(
        lua,
        rothe_fail(ROTHE_INVALID, "rothe.diff differentiates by rothe.x, .y, .z, .t or a field"),
        0);
  if (v.kind == VAR_FIELD)
    return push_expr(lua, expr_partial(e, by));
  if (e->uses & (USES_CURVATURE | USES_RATE))
    return return_status(lua, rothe_fail(ROTHE_INVALID, "fields have no derivatives of this order"),
                         0);
  return push_expr(lua, v.kind == VAR_TIME ? expr_in_time(e) : expr_along(e, (int)v.index));
}

/* regions(names separated by newlines, values...) */
static int regions(lua_State *lua) {
  return push_built(lua, OP_REGIONS, 2, g_intern_string(luaL_checkstring(lua, 1)));
}

/* side(e, region) */
static int side(lua_State *lua) {
  const expr *e = check_expr(lua, 1);
  return push_expr(lua, expr_build(OP_SIDE, 1, &e, g_intern_string(luaL_checkstring(lua, 2))));
}

/* table(argument, xs, ys) */
static int table(lua_State *lua) {
  const expr *argument = check_expr(lua, 1);
  const int count = (int)luaL_len(lua, 2);
  double *points = lua_newuserdatauv(lua, sizeof(double) * 2 * count, 0);
  for (int i = 0; i < 2 * count; i++)
    points[i] = number_at(lua, 2 + i / count, i % count + 1);
  return push_expr(
      lua, expr_build(OP_TABLE, 1, &argument, expr_table_new(count, points, points + count)));
}

/* Lives in a userdata that the registry keeps, with the function and a thread to run it on. */
typedef struct lua_callback {
  expr_callback callback;
  lua_State *thread;
  struct {
    int count; /* -1 if there has been none */
    double arguments[EXPR_MAX_OPERANDS], value;
  } last; /* call */
} lua_callback;

static _Thread_local char *callback_failure;

rothe_status take_callback_failure(void) {
  g_autofree char *message = g_steal_pointer(&callback_failure);
  return message ? rothe_fail(ROTHE_INVALID, "in a function given to rothe.call: %s", message)
                 : ROTHE_OK;
}

static double call_lua(void *data, int count, const double *arguments) {
  lua_callback *self = data;
  lua_State *thread = self->thread;
  if (callback_failure)
    return NAN;
  lua_pushvalue(thread, 1);
  for (int i = 0; i < count; i++)
    lua_pushnumber(thread, arguments[i]);
  const bool ran = lua_pcall(thread, count, 1, 0) == LUA_OK;
  const bool number = ran && lua_type(thread, -1) == LUA_TNUMBER;
  const double value = number ? lua_tonumber(thread, -1) : NAN;
  if (!number)
    callback_failure =
        !ran && lua_type(thread, -1) == LUA_TSTRING
            ? g_strdup(lua_tostring(thread, -1))
            : g_strdup_printf("it gave a %s, not a number", luaL_typename(thread, -1));
  lua_pop(thread, 1);
  self->last.count = count;
  self->last.value = value;
  memmove(self->last.arguments, arguments, count * sizeof *arguments);
  return value;
}

/* A function that iterates from its last result may differ by rounding. */
static bool repeats(void *data) {
  static const double rounding = 1e-9;
  lua_callback *self = data;
  const double earlier = self->last.value;
  return self->last.count < 0 || !(fabs(call_lua(self, self->last.count, self->last.arguments) -
                                        earlier) > rounding * fabs(earlier));
}

static void forget(void *data) { ((lua_callback *)data)->last.count = -1; }

/* call(function, arguments...) */
static int call(lua_State *lua) {
  luaL_argcheck(lua, lua_gettop(lua) <= EXPR_MAX_OPERANDS + 1, 2, "too many arguments");
  lua_callback *kept = lua_newuserdatauv(lua, sizeof *kept, 1);
  *kept = (lua_callback){{call_lua, kept, repeats, forget}, lua_newthread(lua), {.count = -1}};
  luaL_checkstack(kept->thread, EXPR_MAX_OPERANDS + 3, NULL);
  lua_pushvalue(lua, 1);
  lua_xmove(lua, kept->thread, 1);
  lua_setiuservalue(lua, -2, 1);
  luaL_ref(lua, LUA_REGISTRYINDEX);
  return push_built(lua, OP_CALL, 2, &kept->callback);
}

static int same(lua_State *lua) {
  lua_pushboolean(lua, check_expr(lua, 1) == check_expr(lua, 2));
  return 1;
}

const luaL_Reg expression_bindings[] = {{"operation", build},
                                        {"coordinate", coordinate},
                                        {"field", field},
                                        {"diff", diff},
                                        {"regions", regions},
                                        {"side", side},
                                        {"table", table},
                                        {"call", call},
                                        {"same", same},
                                        {"integral", integral},
                                        {"at", at},
                                        {"inflow", inflow},
                                        {"surplus", surplus},
                                        {"explicit", mark_explicit},
                                        {0}};
