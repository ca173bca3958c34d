/* Opening a bench, and its vectors and mesh. */
#include "check/bench.h"

#include "adaptation/remesh.h"
#include <string.h>

#define BENCH_TYPE "rothe.bench"

bench *bench_of(lua_State *lua) { return check_handle(lua, 1, BENCH_TYPE); }

void *push_scratch(lua_State *lua, size_t bytes) {
  return memset(lua_newuserdatauv(lua, bytes, 0), 0, bytes);
}

double *read_list(lua_State *lua, int index, int count) {
  luaL_checktype(lua, index, LUA_TTABLE);
  double *values = push_scratch(lua, count * sizeof *values);
  for (int k = 0; k < count; k++)
    values[k] = number_at(lua, index, k + 1);
  return values;
}

void push_list(lua_State *lua, const double *values, int count) {
  lua_createtable(lua, count, 0);
  for (int k = 0; k < count; k++) {
    lua_pushnumber(lua, values[k]);
    lua_rawseti(lua, -2, k + 1);
  }
}

static rothe_vector *named_vector(lua_State *lua) {
  static const char *const names[] = {"solution", "end", "first", "second", NULL};
  const bench *self = bench_of(lua);
  rothe_vector *const vectors[] = {stepper_solution(self->trial.steps),
                                   stepper_candidate(self->trial.steps), self->carried[0],
                                   self->carried[1]};
  return vectors[luaL_checkoption(lua, 2, "solution", names)];
}

/* get(name) */
static int get_vector(lua_State *lua) {
  const rothe_vector *vector = named_vector(lua);
  push_list(lua, vector->entries, vector->count);
  return 1;
}

/* set(name, list) */
static int set_vector(lua_State *lua) {
  const rothe_vector *vector = named_vector(lua);
  memcpy(vector->entries, read_list(lua, 3, vector->count), vector->count * sizeof(double));
  return 0;
}

/* history(): a digest of every history vector. */
static int digest_history(lua_State *lua) {
  const run *trial = &bench_of(lua)->trial;
  GArray *history = host_history(trial->setup.host);
  GChecksum *sum = g_checksum_new(G_CHECKSUM_MD5);
  for (guint k = 0; k < history->len; k++) {
    const rothe_vector *vector = g_array_index(history, host_vector, k).vector;
    g_checksum_update(sum, (const guchar *)vector->entries,
                      (gssize)(vector->count * sizeof(double)));
  }
  const char *digest = g_intern_string(g_checksum_get_string(sum));
  g_checksum_free(sum);
  g_array_unref(history);
  lua_pushstring(lua, digest);
  return 1;
}

/* centres(): the first coordinate of each cell's centre. */
static int cell_centres(lua_State *lua) {
  const rothe_mesh *view = stepper_space(bench_of(lua)->trial.steps)->view.mesh;
  double *firsts = push_scratch(lua, view->cell_count * sizeof *firsts), centre[3];
  for (int cell = 0; cell < view->cell_count; cell++) {
    mesh_centre(view, cell, ~0U, centre);
    firsts[cell] = centre[0];
  }
  push_list(lua, firsts, view->cell_count);
  return 1;
}

/* remesh(marks): also carries the vectors over. */
static int change_mesh(lua_State *lua) {
  run *trial = &bench_of(lua)->trial;
  const int cells = stepper_space(trial->steps)->view.mesh->cell_count;
  int *marks = push_scratch(lua, cells * sizeof *marks);
  for (int cell = 0; cell < cells; cell++)
    marks[cell] = (int)number_at(lua, 2, cell + 1);
  const rothe_status status = remesh(trial->steps, marks, CARRY_SOLUTION);
  lua_pushboolean(lua, true);
  return return_status(lua, status, 1);
}

static int collect(lua_State *lua) {
  bench *self = bench_of(lua);
  if (!self)
    return 0;
  run_clear(&self->trial);
  control_free(self->control);
  g_hash_table_unref(self->values);
  g_free(self->entries);
  g_free(self);
  return 0;
}

static void define_type(lua_State *lua) {
  static const luaL_Reg own[] = {{"get", get_vector},
                                 {"set", set_vector},
                                 {"history", digest_history},
                                 {"centres", cell_centres},
                                 {"remesh", change_mesh},
                                 {"__gc", collect},
                                 {0}};
  if (luaL_newmetatable(lua, BENCH_TYPE)) {
    luaL_setfuncs(lua, own, 0);
    luaL_setfuncs(lua, bench_operations, 0);
    luaL_setfuncs(lua, bench_matrix_methods, 0);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, -2, "__index");
  }
  lua_pop(lua, 1);
}

static rothe_status start(bench *self, const problem *stated) {
  static const solve_hooks no_hooks;
  ROTHE_TRY(control_new(stated, self->values, &self->control));
  ROTHE_TRY(run_open(&self->trial, stated, self->values, &no_hooks, self->control));
  for (size_t k = 0; k < G_N_ELEMENTS(self->carried); k++)
    self->carried[k] =
        rothe_history_vector(self->trial.setup.host->contexts->pdata[0], ROTHE_INCREMENT);
  return run_start(&self->trial);
}

int check_bench(lua_State *lua) {
  const problem *stated = check_handle(lua, 1, PROBLEM_TYPE);
  luaL_checktype(lua, 2, LUA_TTABLE);
  define_type(lua);
  const void **handle = push_handle(lua, BENCH_TYPE);
  bench *self = g_new0(bench, 1);
  *handle = self;
  self->values = read_settings(lua, 2);
  return return_status(lua, start(self, stated), 1);
}
