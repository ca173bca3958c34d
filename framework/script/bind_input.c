/* The readers of files. */
#include "input/table.h"
#include "input/text.h"
#include "script/bindings.h"

static int push_text(lua_State *lua) {
  lua_pushstring(lua, lua_touserdata(lua, 1));
  return 1;
}

static int bind_text(lua_State *lua) {
  char *text = NULL;
  const rothe_status status = read_text(luaL_checkstring(lua, 1), &text);
  lua_pushcfunction(lua, push_text);
  lua_pushlightuserdata(lua, text);
  const int outcome = lua_pcall(lua, 1, 1, 0);
  g_free(text);
  return outcome == LUA_OK ? return_status(lua, status, 1) : lua_error(lua);
}

static rothe_status read_table(const char *path, const int columns[2], const expr_table **table) {
  g_autoptr(GBytes) contents = NULL;
  g_autoptr(GArray) xs = g_array_new(FALSE, FALSE, sizeof(double));
  g_autoptr(GArray) ys = g_array_new(FALSE, FALSE, sizeof(double));
  ROTHE_TRY(read_file(path, &contents));
  ROTHE_TRY(table_parse(contents, path, columns, xs, ys));
  *table = expr_table_new((int)xs->len, (const double *)xs->data, (const double *)ys->data);
  return ROTHE_OK;
}

/* read_table(argument, path, {column of x, column of y} or {}) */
static int bind_table(lua_State *lua) {
  const expr *argument = check_expr(lua, 1);
  const int columns[2] = {(int)number_at(lua, 3, 1), (int)number_at(lua, 3, 2)};
  const expr_table *table = NULL;
  const rothe_status status = read_table(luaL_checkstring(lua, 2), columns, &table);
  return status == ROTHE_OK ? push_expr(lua, expr_build(OP_TABLE, 1, &argument, table))
                            : return_status(lua, status, 0);
}

const luaL_Reg input_bindings[] = {{"read_text", bind_text}, {"read_table", bind_table}, {0}};
