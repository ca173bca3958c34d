/* The operations of integrators, controllers, estimators and markers, as methods of a bench. */
#include "check/bench.h"

#include <math.h>
#include <rothe/marker.h>

/* The step as the plugin left it. Unless its length is fixed, asking for a shorter one is no
 * failure. */
static int return_step(lua_State *lua, rothe_status status, const rothe_step *step) {
  lua_newtable(lua);
  put_flag(lua, "retry", status == ROTHE_RETRY);
  put_number(lua, "error", step->error);
  put_number(lua, "error_order", step->error_order);
  put_number(lua, "order", step->order);
  put_number(lua, "next_length", step->next_length);
  put_number(lua, "space_share", step->space_share);
  put_number(lua, "caution", step->caution);
  return return_status(lua, status == ROTHE_RETRY && !step->fixed ? ROTHE_OK : status, 1);
}

/* attempt(length, fixed, rejections) */
static int attempt(lua_State *lua) {
  bench *self = bench_of(lua);
  self->step.length = luaL_checknumber(lua, 2);
  self->step.fixed = lua_toboolean(lua, 3);
  self->trial.rejections = (int)luaL_optinteger(lua, 4, 0);
  return return_step(lua, run_attempt(&self->trial, &self->step), &self->step);
}

static int accept(lua_State *lua) {
  bench *self = bench_of(lua);
  const double time = self->step.time + self->step.length;
  return return_step(lua, run_accept(&self->trial, &self->step, time), &self->step);
}

/* state(theta): the solution at this part of the last attempt; without theta, the run's. */
static int state_at(lua_State *lua) {
  bench *self = bench_of(lua);
  run *trial = &self->trial;
  const double theta = luaL_optnumber(lua, 2, 0);
  const rothe_vector *u = theta == 0 ? trial->solution : theta == 1 ? trial->next : trial->work[0];
  const void **handle = push_handle(lua, STATE_TYPE);
  rothe_status status = ROTHE_OK;
  if (u == trial->work[0])
    status = OPERATIONS(rothe_integrator, trial->integrator)
                 ->interpolate(trial->integrator.self, trial->system, &self->step, theta,
                               trial->work[0]);
  *handle = state_new(trial->weak, run_space(trial), trial->time + theta * self->step.length,
                      subdomain_whole_copy(run_subdomain(trial), u->entries), &trial->stats);
  return return_status(lua, status, 1);
}

/* propose(length, error, error_order, first, rejections) */
static int propose(lua_State *lua) {
  const rothe_instance controller = bench_of(lua)->trial.controller;
  const rothe_outcome outcome = {.size = sizeof outcome,
                                 .length = luaL_checknumber(lua, 2),
                                 .error = luaL_checknumber(lua, 3),
                                 .error_order = luaL_checknumber(lua, 4),
                                 .accepted = luaL_checknumber(lua, 3) <= 1,
                                 .first = lua_toboolean(lua, 5),
                                 .rejections = (int)luaL_optinteger(lua, 6, 0)};
  lua_pushnumber(lua, OPERATIONS(rothe_controller, controller)->propose(controller.self, &outcome));
  return 1;
}

/* estimate(initial): the squares for the end of the last attempt, or else for the initial data. */
static int estimate(lua_State *lua) {
  bench *self = bench_of(lua);
  run *trial = &self->trial;
  const bool initial = lua_toboolean(lua, 2);
  const int count = run_space(trial)->view.mesh->cell_count * trial->weak->fields;
  const rothe_estimate request = {.size = sizeof request,
                                  .time = trial->time,
                                  .length = initial ? 0 : self->step.length,
                                  .start = trial->solution,
                                  .end = initial ? trial->solution : trial->next,
                                  .squares = push_scratch(lua, count * sizeof(double))};
  const rothe_status status = OPERATIONS(rothe_estimator, trial->estimator)
                                  ->estimate(trial->estimator.self, &trial->inner, &request);
  push_list(lua, request.squares, count);
  return return_status(lua, status, 1);
}

/* mark(indicators, target, parent indicators), for linear elements. Parents are one halving up. */
static int mark(lua_State *lua) {
  const run *trial = &bench_of(lua)->trial;
  const rothe_mesh *view = run_space(trial)->view.mesh;
  const int cells = view->cell_count;
  int *marks = push_scratch(lua, 2 * sizeof(int) * cells), *halvings = marks + cells;
  double *parents = read_list(lua, 4, cells), *results = push_scratch(lua, cells * sizeof(double));
  for (int cell = 0; cell < cells; cell++)
    halvings[cell] = parents[cell] > 0;
  const rothe_marking marking = {.size = sizeof marking,
                                 .mesh = view,
                                 .indicators = read_list(lua, 2, cells),
                                 .target = luaL_checknumber(lua, 3),
                                 .reduction = pow(0.25, 2.0 / view->dimension),
                                 .parent_indicators = parents,
                                 .parent_halvings = halvings};
  const rothe_status status =
      OPERATIONS(rothe_marker, trial->marker)->mark(trial->marker.self, &marking, marks);
  for (int cell = 0; cell < cells; cell++)
    results[cell] = marks[cell];
  push_list(lua, results, cells);
  return return_status(lua, status, 1);
}

const luaL_Reg bench_operations[] = {{"attempt", attempt},
                                     {"accept", accept},
                                     {"state", state_at},
                                     {"propose", propose},
                                     {"estimate", estimate},
                                     {"mark", mark},
                                     {0}};
