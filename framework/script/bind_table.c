/* The reader of tables, under rothe.tables. */
#include "input/table/table.h"
#include "input/text.h"
#include "script/bindings.h"

static rothe_status read_table(const char *path, const table_options *options,
                               const expr_table **table, const char **notices) {
  g_autoptr(GBytes) contents = NULL;
  g_autoptr(GString) lines = g_string_new(NULL);
  g_autoptr(GArray) xs = g_array_new(FALSE, FALSE, sizeof(double));
  g_autoptr(GArray) ys = g_array_new(FALSE, FALSE, sizeof(double));
  ROTHE_TRY(read_file(path, &contents));
  ROTHE_TRY(table_read(contents, path, options, lines, xs, ys));
  *table = expr_table_new((int)xs->len, (const double *)xs->data, (const double *)ys->data);
  *notices = g_intern_string(lines->str);
  return ROTHE_OK;
}

/* The string at the top of the stack, or null. A table that stays on the stack must hold it. */
static const char *pop_text(lua_State *lua) {
  const char *text = lua_type(lua, -1) == LUA_TSTRING ? lua_tostring(lua, -1) : NULL;
  lua_pop(lua, 1);
  return text;
}

static const char *const *read_words(lua_State *lua, int index) {
  const int count = (int)luaL_len(lua, index);
  const char **words = lua_newuserdatauv(lua, (count + 1) * sizeof *words, 0);
  for (int k = 0; k <= count; k++) {
    lua_rawgeti(lua, index, k + 1);
    words[k] = pop_text(lua);
  }
  return words;
}

/* read_table(argument, path, the columns of the argument and then that of the value, origin,
   format, unit, the words for a missing value): the expression, and a line for each notice. */
static int bind_table(lua_State *lua) {
  enum { ARGUMENT = 1, PATH, COLUMNS, ORIGIN, FORMAT, UNIT, MISSING };
  const expr *argument = check_expr(lua, ARGUMENT);
  const int count = (int)luaL_len(lua, COLUMNS);
  luaL_argcheck(lua, count <= MOST_ARGUMENT_COLUMNS + 1, COLUMNS, "too many columns");
  table_options options = {.arguments = MAX(count - 1, 0),
                           .origin = luaL_optstring(lua, ORIGIN, NULL),
                           .format = luaL_optstring(lua, FORMAT, NULL),
                           .unit = luaL_optnumber(lua, UNIT, 0),
                           .missing = lua_istable(lua, MISSING) ? read_words(lua, MISSING) : NULL};
  for (int k = 0; k < count; k++) {
    const bool named = lua_rawgeti(lua, COLUMNS, k + 1) == LUA_TSTRING;
    options.columns[k].position = named ? 0 : (int)lua_tointeger(lua, -1);
    options.columns[k].name = pop_text(lua);
  }
  const expr_table *table = NULL;
  const char *notices = NULL;
  const rothe_status status = read_table(luaL_checkstring(lua, PATH), &options, &table, &notices);
  if (status != ROTHE_OK)
    return return_status(lua, status, 0);
  const int results = push_expr(lua, expr_build(OP_TABLE, 1, &argument, table));
  lua_pushstring(lua, notices);
  return results + 1;
}

const luaL_Reg table_bindings[] = {{"read_table", bind_table}, {0}};
