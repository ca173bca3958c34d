/* Looks at a problem's data before it is solved, for rothe.forewarnings. */
#include "expr/sampler.h"
#include "fem/problem.h"
#include "script/bindings.h"
#include <math.h>

/* The first vertex at which e is infinite at the start, or -1. */
static int find_pole(const problem *stated, const expr *e) {
  const rothe_mesh *view = &stated->grid->view;
  if (e->uses & (USES_CALL | USES_REGIONS) || !(e->uses & USES_POSITION))
    return -1;
  g_autoptr(sampler) evaluate = sampler_new(e);
  g_autofree sample_point *points = g_new0(sample_point, view->vertex_count);
  g_autofree double *values = g_new(double, view->vertex_count);
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    for (int axis = 0; axis < 3; axis++)
      points[vertex].position[axis] = mesh_point(view, vertex)[axis];
  sampler_run(evaluate, stated->start, view->vertex_count, points, values);
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    if (isinf(values[vertex]))
      return vertex;
  return -1;
}

/* initial_pole(problem): a field whose initial data are infinite at a vertex, and the coordinates
   of that; or nothing. */
static int initial_pole(lua_State *lua) {
  const problem *stated = check_handle(lua, 1, PROBLEM_TYPE);
  const rothe_mesh *view = &stated->grid->view;
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    const int vertex = find_pole(stated, eq->initial);
    if (vertex < 0)
      continue;
    lua_pushstring(lua, eq->name);
    for (int axis = 0; axis < view->dimension; axis++)
      lua_pushnumber(lua, mesh_point(view, vertex)[axis]);
    return 1 + view->dimension;
  }
  return 0;
}

const luaL_Reg survey_bindings[] = {{"initial_pole", initial_pole}, {0}};
