#include "input/gmsh.h"
#include "input/text.h"
#include "mesh/edit.h"
#include "script/bindings.h"

static const mesh **push_mesh(lua_State *lua) { return (const mesh **)push_handle(lua, MESH_TYPE); }

int collect_mesh(lua_State *lua) {
  mesh_unref(check_handle(lua, 1, MESH_TYPE));
  return 0;
}

/* mesh_generate(tensor cells?, {x0, x1, y0, ...}, {nx, ...}) */
static int generate(lua_State *lua) {
  grid_request request = {.dimension = (int)luaL_len(lua, 2) / 2,
                          .shape = lua_toboolean(lua, 1) ? ROTHE_TENSOR : ROTHE_SIMPLEX};
  luaL_argcheck(lua, request.dimension >= 1 && request.dimension <= 3, 2, "one to three ranges");
  for (int axis = 0; axis < request.dimension; axis++) {
    request.range[axis][0] = number_at(lua, 2, 2 * axis + 1);
    request.range[axis][1] = number_at(lua, 2, 2 * axis + 2);
    request.cells[axis] = number_at(lua, 3, axis + 1);
  }
  return return_status(lua, mesh_generate(&request, push_mesh(lua)), 1);
}

/* mesh_round(dimension, radius, cells along it) */
static int round_body(lua_State *lua) {
  const int dimension = (int)luaL_checkinteger(lua, 1);
  const double radius = luaL_checknumber(lua, 2), shells = luaL_checknumber(lua, 3);
  luaL_argcheck(lua, dimension == 2 || dimension == 3, 1, "2 or 3");
  return return_status(
      lua, mesh_round(dimension, radius, (int)CLAMP(shells, 1, MESH_MAX_CELLS), push_mesh(lua)), 1);
}

static rothe_status parse(const char *name, bool curved, GBytes *given, const mesh **result,
                          const char **notices) {
  g_autoptr(GBytes) contents = given;
  g_autoptr(GString) lines = g_string_new(NULL);
  if (!contents)
    ROTHE_TRY(read_file(name, &contents));
  ROTHE_TRY(gmsh_parse(contents, name, curved, lines, result));
  *notices = g_intern_string(lines->str);
  return ROTHE_OK;
}

/* mesh_read(path, curved?, contents or nil): the mesh, and a line for each notice. */
static int read_mesh(lua_State *lua) {
  size_t size = 0;
  const char *path = luaL_checkstring(lua, 1), *text = luaL_optlstring(lua, 3, NULL, &size),
             *notices = NULL;
  const bool curved = lua_toboolean(lua, 2);
  const mesh **result = push_mesh(lua);
  const rothe_status status =
      parse(path, curved, text ? g_bytes_new_static(text, size) : NULL, result, &notices);
  lua_pushstring(lua, notices);
  return return_status(lua, status, 2);
}

/* mesh_name(mesh, faces?, name, condition) */
static int name(lua_State *lua) {
  const mesh *grid = check_handle(lua, 1, MESH_TYPE);
  const char *label = luaL_checkstring(lua, 3);
  const expr *condition = check_expr(lua, 4);
  const bool faces = lua_toboolean(lua, 2);
  return return_status(
      lua, (faces ? mesh_name_boundary : mesh_name_region)(grid, label, condition, push_mesh(lua)),
      1);
}

static int without(lua_State *lua) {
  const mesh *grid = check_handle(lua, 1, MESH_TYPE);
  const expr *condition = check_expr(lua, 2);
  return return_status(lua, mesh_without(grid, condition, push_mesh(lua)), 1);
}

/* mesh_map(mesh, exact?, images...) */
static int map(lua_State *lua) {
  const mesh *grid = check_handle(lua, 1, MESH_TYPE);
  const expr *images[3] = {0};
  for (int axis = 0; axis < grid->view.dimension; axis++)
    images[axis] = check_expr(lua, 3 + axis);
  return return_status(
      lua, (lua_toboolean(lua, 2) ? mesh_bend : mesh_map)(grid, images, push_mesh(lua)), 1);
}

/* mesh_curve(mesh, name, region?, level) */
static int curve(lua_State *lua) {
  const mesh *grid = check_handle(lua, 1, MESH_TYPE);
  const char *label = luaL_checkstring(lua, 2);
  const expr *level = check_expr(lua, 4);
  return return_status(lua, mesh_curve(grid, label, lua_toboolean(lua, 3), level, push_mesh(lua)),
                       1);
}

static int facet(lua_State *lua) {
  const mesh *grid = check_handle(lua, 1, MESH_TYPE);
  return return_status(lua, mesh_facet(grid, push_mesh(lua)), 1);
}

/* mesh_property(mesh, name) */
static int property(lua_State *lua) {
  static const char *const names[] = {"dimension", "cells", "vertices", "measure", NULL};
  const rothe_mesh *view = &((const mesh *)check_handle(lua, 1, MESH_TYPE))->view;
  const int which = luaL_checkoption(lua, 2, NULL, names);
  const int counts[] = {view->dimension, view->cell_count, view->vertex_count};
  if (which < 3)
    lua_pushinteger(lua, counts[which]);
  else
    lua_pushnumber(lua, mesh_measure(view));
  return 1;
}

/* mesh_names(mesh, faces?): the names, each followed by a newline. */
static int names(lua_State *lua) {
  const mesh *grid = check_handle(lua, 1, MESH_TYPE);
  GPtrArray *list = lua_toboolean(lua, 2) ? mesh_boundary_names(grid) : mesh_region_names(grid);
  g_ptr_array_add(list, "");
  g_ptr_array_add(list, NULL);
  const char *interned = keep_text(g_strjoinv("\n", (char **)list->pdata));
  g_ptr_array_unref(list);
  lua_pushstring(lua, interned);
  return 1;
}

const luaL_Reg mesh_bindings[] = {{"mesh_generate", generate},
                                  {"mesh_round", round_body},
                                  {"mesh_read", read_mesh},
                                  {"mesh_name", name},
                                  {"mesh_without", without},
                                  {"mesh_map", map},
                                  {"mesh_curve", curve},
                                  {"mesh_facet", facet},
                                  {"mesh_property", property},
                                  {"mesh_names", names},
                                  {0}};
