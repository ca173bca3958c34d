#include "fem/mixed_space.h"
#include "results/meter.h"
#include "script/bindings.h"
#include "script/functions.h"
#include "solve/solve.h"
#include <math.h>

volatile sig_atomic_t script_interrupted, script_solving;

enum { HOOKS = 3, FUNCTIONS }; /* the arguments of solve that hold them */

int collect_state(lua_State *lua) {
  state_free(check_handle(lua, 1, STATE_TYPE));
  return 0;
}

/* One call of a hook. `push` runs in protected mode and returns how many arguments it pushed. */
typedef struct hook_call {
  const char *name;
  int (*push)(lua_State *lua, struct hook_call *call);
  state *solution;
  const char *text;
  double numbers[5];
  double result; /* false is 0, and anything else that is not a number 1 */
} hook_call;

static int push_state(lua_State *lua, hook_call *call) {
  const void **handle = push_handle(lua, STATE_TYPE);
  *handle = g_steal_pointer(&call->solution);
  return 1;
}

static int push_text(lua_State *lua, hook_call *call) {
  lua_pushstring(lua, call->text);
  return 1;
}

static int push_numbers(lua_State *lua, hook_call *call) {
  for (size_t i = 0; i < G_N_ELEMENTS(call->numbers); i++)
    lua_pushnumber(lua, call->numbers[i]);
  return G_N_ELEMENTS(call->numbers);
}

static int run_hook(lua_State *lua) {
  hook_call *call = lua_touserdata(lua, 2);
  lua_getfield(lua, 1, call->name);
  lua_call(lua, call->push(lua, call), 1);
  call->result =
      lua_isnumber(lua, -1) ? lua_tonumber(lua, -1) : lua_isnil(lua, -1) || lua_toboolean(lua, -1);
  return 0;
}

static rothe_status call_hook(lua_State *lua, hook_call *call) {
  lua_pushcfunction(lua, run_hook);
  lua_pushvalue(lua, HOOKS);
  lua_pushlightuserdata(lua, call);
  if (lua_pcall(lua, 2, 0, 0) == LUA_OK)
    return ROTHE_OK;
  state_free(call->solution);
  rothe_fail(ROTHE_INVALID, "%s",
             lua_type(lua, -1) == LUA_TSTRING ? lua_tostring(lua, -1) : "a hook failed");
  lua_pop(lua, 1);
  return ROTHE_INVALID;
}

static rothe_status on_step(void *lua, state *solution, bool *stop) {
  hook_call call = {.name = "on_step", .push = push_state, .solution = solution};
  ROTHE_TRY(call_hook(lua, &call));
  *stop = call.result == 0;
  return ROTHE_OK;
}

static rothe_status step_length(void *lua, double time, double *length) {
  hook_call call = {.name = "step", .push = push_numbers, .numbers = {time}};
  ROTHE_TRY(call_hook(lua, &call));
  *length = call.result;
  return ROTHE_OK;
}

static void progress(void *lua, double time, double fraction, const statistics *stats) {
  call_hook(lua, &(hook_call){.name = "progress",
                              .push = push_numbers,
                              .numbers = {time, fraction, (double)stats->steps, stats->step,
                                          (double)stats->dofs}});
}

static void notice(void *lua, const char *text) {
  call_hook(lua, &(hook_call){.name = "notice", .push = push_text, .text = text});
}

static void trace(void *lua, const char *line) {
  call_hook(lua, &(hook_call){.name = "trace", .push = push_text, .text = line});
}

static rothe_status poll(void *lua) {
  ROTHE_TRY(functions_status(lua, FUNCTIONS));
  if (!script_interrupted)
    return take_callback_failure();
  script_interrupted = INTERRUPTION_HEEDED;
  return rothe_fail(ROTHE_INTERRUPTED, "interrupted");
}

static bool has_hook(lua_State *lua, const char *name) {
  const bool present = lua_getfield(lua, HOOKS, name) != LUA_TNIL;
  lua_pop(lua, 1);
  return present;
}

/* solve(problem, settings as a table of strings, hooks, the settings that are functions) */
static int bind_solve(lua_State *lua) {
  const problem *stated = check_handle(lua, 1, PROBLEM_TYPE);
  luaL_checktype(lua, 2, LUA_TTABLE);
  functions_prepare(lua, FUNCTIONS);
  size_t command_size = 0;
  const bool prolongs = lua_getfield(lua, HOOKS, "former_end") == LUA_TNUMBER;
  const double former_end = lua_tonumber(lua, -1);
  lua_getfield(lua, HOOKS, "script");
  lua_getfield(lua, HOOKS, "command");
  const char *command = lua_tolstring(lua, -1, &command_size);
  const solve_hooks hooks = {
      .data = lua,
      .origin = {lua_tostring(lua, -2), command, command_size, prolongs ? &former_end : NULL},
      .resume = has_hook(lua, "resume"),
      .on_step = has_hook(lua, "on_step") ? on_step : NULL,
      .step_length = has_hook(lua, "step") ? step_length : NULL,
      .poll = poll,
      .progress = has_hook(lua, "progress") ? progress : NULL,
      .notice = has_hook(lua, "notice") ? notice : NULL,
      .trace = has_hook(lua, "trace") ? trace : NULL};
  state **result = (state **)push_handle(lua, STATE_TYPE);
  settings *values = read_settings(lua, 2);
  functions_enter(lua, FUNCTIONS, values);
  script_solving++;
  const rothe_status status = solve(stated, values, &hooks, result);
  script_solving--;
  g_hash_table_unref(values);
  return return_status(lua, status, 1);
}

static int return_number(lua_State *lua, rothe_status status, double value) {
  lua_pushnumber(lua, value);
  return return_status(lua, status, 1);
}

static int bind_value(lua_State *lua) {
  const double point[3] = {number_at(lua, 3, 1), number_at(lua, 3, 2), number_at(lua, 3, 3)};
  double value = 0;
  const rothe_status status =
      state_value(check_handle(lua, 1, STATE_TYPE), check_expr(lua, 2), point, &value);
  return return_number(lua, status, value);
}

/* state_read(state, an expression without a position) */
static int bind_read(lua_State *lua) {
  double value = 0;
  const rothe_status status =
      state_read(check_handle(lua, 1, STATE_TYPE), check_expr(lua, 2), &value);
  return return_number(lua, status, value);
}

static int bind_distance(lua_State *lua) {
  double value = 0;
  const rothe_status status =
      state_distance(check_handle(lua, 1, STATE_TYPE), check_handle(lua, 2, STATE_TYPE), &value);
  return return_number(lua, status, value);
}

static int bind_error(lua_State *lua) {
  return return_number(lua, ROTHE_OK, state_error(check_handle(lua, 1, STATE_TYPE)));
}

static int bind_observe(lua_State *lua) {
  const state *solution = check_handle(lua, 1, STATE_TYPE);
  const GArray *observables = solution->weak->stated->observables;
  double *values = lua_newuserdatauv(lua, sizeof(double) * observables->len, 0);
  const rothe_status status = state_observe(solution, values);
  lua_newtable(lua);
  for (guint k = 0; status == ROTHE_OK && k < observables->len; k++) {
    lua_pushnumber(lua, values[k]);
    lua_setfield(lua, -2, g_array_index(observables, observable, k).name);
  }
  return return_status(lua, status, 1);
}

static void set_count(lua_State *lua, const char *key, long count) {
  lua_pushinteger(lua, count);
  lua_setfield(lua, -2, key);
}

static void set_number(lua_State *lua, const char *key, double number) {
  if (isnan(number))
    return;
  lua_pushnumber(lua, number);
  lua_setfield(lua, -2, key);
}

/* state_bars(state): by name; empty without an estimate. */
static int bind_bars(lua_State *lua) {
  const state *solution = check_handle(lua, 1, STATE_TYPE);
  const GArray *observables = solution->weak->stated->observables;
  lua_newtable(lua);
  for (guint k = 0; solution->bars && k < observables->len; k++)
    set_number(lua, g_array_index(observables, observable, k).name, solution->bars[k]);
  return 1;
}

static int bind_extremes(lua_State *lua) {
  const state *solution = check_handle(lua, 1, STATE_TYPE);
  const GArray *observables = solution->weak->stated->observables;
  lua_newtable(lua);
  for (guint k = 0; solution->reached && k < observables->len; k++) {
    lua_newtable(lua);
    set_number(lua, "least", solution->reached[k].least.value);
    set_number(lua, "least_time", solution->reached[k].least.time);
    set_number(lua, "most", solution->reached[k].most.value);
    set_number(lua, "most_time", solution->reached[k].most.time);
    lua_setfield(lua, -2, g_array_index(observables, observable, k).name);
  }
  return 1;
}

/* state_facts(state): its time, its dimension and its statistics. */
static int bind_facts(lua_State *lua) {
  const state *solution = check_handle(lua, 1, STATE_TYPE);
  const statistics *stats = &solution->stats;
  lua_pushnumber(lua, solution->time);
  lua_pushinteger(lua, solution->weak->grid->view.dimension);
  lua_newtable(lua);
  set_count(lua, "steps", stats->steps);
  set_count(lua, "rejected", stats->rejected);
  set_count(lua, "dofs", stats->dofs);
  set_count(lua, "max_dofs", stats->max_dofs);
  set_count(lua, "total_dofs", stats->total_dofs);
  set_count(lua, "cells", solution->functions->view.mesh->cell_count);
  set_count(lua, "meshes", stats->meshes);
  set_count(lua, "least_degree", space_degrees(solution->functions).least);
  set_count(lua, "degree", space_degrees(solution->functions).highest);
  set_count(lua, "order", stats->order);
  set_count(lua, "linear_iterations", stats->linear_iterations);
  set_count(lua, "factorizations", stats->factorizations);
  set_count(lua, "runs", stats->runs);
  set_number(lua, "step", stats->step);
  set_number(lua, "observed_order", stats->observed_order != 0 ? stats->observed_order : NAN);
  set_number(lua, "seconds", stats->seconds);
  set_number(lua, "estimated_error", stats->estimated_error);
  set_number(lua, "estimated_time_error", stats->estimated_time_error);
  set_number(lua, "estimated_space_error", stats->estimated_space_error);
  set_number(lua, "imbalance", stats->imbalance);
  lua_pushstring(lua, stats->doubt);
  lua_setfield(lua, -2, "doubt");
  return 3;
}

static int push_command(lua_State *lua) {
  gsize size = 0;
  GBytes *command = archive_find(lua_touserdata(lua, 1), "command");
  const char *text = command ? g_bytes_get_data(command, &size) : NULL;
  lua_pushlstring(lua, text, size);
  return 1;
}

/* checkpoint_command(folder): what the hook `command` was when the checkpoint was written. */
static int bind_command(lua_State *lua) {
  archive *store = NULL;
  const rothe_status status = checkpoint_open(luaL_checkstring(lua, 1), &store);
  lua_pushcfunction(lua, push_command);
  lua_pushlightuserdata(lua, store);
  const int outcome = status == ROTHE_OK ? lua_pcall(lua, 1, 1, 0) : LUA_OK;
  archive_free(store);
  return outcome == LUA_OK ? return_status(lua, status, 1) : lua_error(lua);
}

const luaL_Reg solve_bindings[] = {{"checkpoint_command", bind_command},
                                   {"solve", bind_solve},
                                   {"state_value", bind_value},
                                   {"state_read", bind_read},
                                   {"state_bars", bind_bars},
                                   {"state_extremes", bind_extremes},
                                   {"state_error", bind_error},
                                   {"state_distance", bind_distance},
                                   {"state_observe", bind_observe},
                                   {"state_facts", bind_facts},
                                   {0}};
