/* The operations of integrators, controllers, estimators and markers, as methods of a bench. */
#include "check/bench.h"

#include <math.h>
#include <rothe/controller.h>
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
  stepper_set_rejections(self->trial.steps, (int)luaL_optinteger(lua, 4, 0));
  return return_step(lua, stepper_attempt(self->trial.steps, &self->step), &self->step);
}

static int accept(lua_State *lua) {
  bench *self = bench_of(lua);
  const double time = self->step.time + self->step.length;
  return return_step(lua, stepper_accept(self->trial.steps, &self->step, time), &self->step);
}

/* state(theta): the solution at this part of the last attempt; without theta, the run's. */
static int state_at(lua_State *lua) {
  bench *self = bench_of(lua);
  stepper *steps = self->trial.steps;
  const double theta = luaL_optnumber(lua, 2, 0);
  const double time = stepper_time(steps) + theta * self->step.length;
  rothe_vector *inside = stepper_scratch(steps, 0);
  const rothe_vector *u = theta == 0   ? stepper_solution(steps)
                          : theta == 1 ? stepper_candidate(steps)
                                       : inside;
  const void **handle = push_handle(lua, STATE_TYPE);
  const rothe_status status =
      u == inside ? stepper_interpolate(steps, &self->step, time, inside) : ROTHE_OK;
  *handle = stepper_state(steps, u, time);
  return return_status(lua, status, 1);
}

/* propose(length, error, error_order, first, rejections) */
static int propose(lua_State *lua) {
  const rothe_instance controller = bench_of(lua)->trial.setup.plugins[ROTHE_CONTROLLER];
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
  const int count = stepper_space(trial->steps)->view.mesh->cell_count * trial->setup.weak->fields;
  const rothe_estimate request = {.size = sizeof request,
                                  .time = stepper_time(trial->steps),
                                  .length = initial ? 0 : self->step.length,
                                  .start = stepper_solution(trial->steps),
                                  .end = initial ? stepper_solution(trial->steps)
                                                 : stepper_candidate(trial->steps),
                                  .squares = push_scratch(lua, count * sizeof(double))};
  const rothe_status status = OPERATIONS(rothe_estimator, trial->setup.plugins[ROTHE_ESTIMATOR])
                                  ->estimate(trial->setup.plugins[ROTHE_ESTIMATOR].self,
                                             stepper_innermost(trial->steps), &request);
  push_list(lua, request.squares, count);
  return return_status(lua, status, 1);
}

/* mark(indicators, target, parent indicators), for linear elements. Parents are one halving up. */
static int mark(lua_State *lua) {
  const run *trial = &bench_of(lua)->trial;
  const rothe_mesh *view = stepper_space(trial->steps)->view.mesh;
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
  const rothe_status status = OPERATIONS(rothe_marker, trial->setup.plugins[ROTHE_MARKER])
                                  ->mark(trial->setup.plugins[ROTHE_MARKER].self, &marking, marks);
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
