/* The matrix alpha M - J of a bench, handed straight to a solver or a preconditioner. */
#include "check/bench.h"

#include "host/kinds.h"
#include <math.h>
#include <rothe/preconditioner.h>
#include <rothe/solver.h>

static int vector_length(const rothe_matrix *matrix) {
  return matrix->imaginary ? 2 * matrix->rows : matrix->rows;
}

static void fill_row(const rothe_matrix *matrix, int row, double *real, double *imaginary) {
  const bool mass_alone = isinf(matrix->alpha[0]);
  for (int k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
    const int column = matrix->column[k];
    if (matrix->constrained[row] || matrix->constrained[column]) {
      real[k] = row == column;
      continue;
    }
    real[k] =
        mass_alone ? matrix->mass[k] : matrix->alpha[0] * matrix->mass[k] - matrix->jacobian[k];
    imaginary[k] = matrix->alpha[1] * matrix->mass[k];
  }
}

static rothe_status build_matrix(bench *self, double real, double imaginary) {
  run *trial = &self->trial;
  ROTHE_TRY(rothe_linearize(stepper_innermost(trial->steps), stepper_time(trial->steps),
                            stepper_solution(trial->steps), NULL));
  const rothe_blocks *frozen = rothe_system_blocks(stepper_innermost(trial->steps));
  const size_t count = frozen->row_start[frozen->unknowns];
  g_free(self->entries);
  self->entries = g_new0(double, 2 * count);
  self->matrix = (rothe_matrix){sizeof self->matrix,
                                frozen->unknowns,
                                frozen->row_start,
                                frozen->column,
                                self->entries,
                                imaginary != 0 ? self->entries + count : NULL,
                                !(trial->setup.host->traits & ROTHE_UNSYMMETRIC),
                                stepper_discretization(trial->steps)->shape->serial,
                                &stepper_space(trial->steps)->view,
                                frozen->constrained,
                                {real, imaginary},
                                frozen->mass,
                                frozen->jacobian};
  for (int row = 0; row < frozen->unknowns; row++)
    fill_row(&self->matrix, row, self->entries, self->entries + count);
  return ROTHE_OK;
}

/* shift(real, imaginary): sets the matrix. Returns 1 for each free entry of a vector, else 0. */
static int shift(lua_State *lua) {
  bench *self = bench_of(lua);
  const rothe_status status = build_matrix(self, luaL_checknumber(lua, 2), lua_tonumber(lua, 3));
  const int length = status == ROTHE_OK ? vector_length(&self->matrix) : 0;
  double *free = push_scratch(lua, length * sizeof *free);
  for (int k = 0; k < length; k++)
    free[k] = !self->matrix.constrained[k % self->matrix.rows];
  push_list(lua, free, length);
  return return_status(lua, status, 1);
}

static int multiply(lua_State *lua) {
  const rothe_matrix *matrix = &bench_of(lua)->matrix;
  const int length = vector_length(matrix);
  double *out = push_scratch(lua, length * sizeof *out);
  (matrix->imaginary ? rothe_matrix_apply_complex
                     : rothe_matrix_apply)(matrix, read_list(lua, 2, length), out);
  push_list(lua, out, length);
  return 1;
}

/* open(kind, complex): opens the plugin of this kind that the settings name. */
static int open_linear(lua_State *lua) {
  bench *self = bench_of(lua);
  const int kind = luaL_checkoption(lua, 2, NULL, kind_names);
  self->trial.setup.host->traits |= lua_toboolean(lua, 3) ? ROTHE_COMPLEX_SHIFTS : 0;
  const char *name = settings_get(self->values, kind_names[kind]);
  const rothe_status status = host_open(self->trial.setup.host, kind, name, &self->linear);
  lua_pushboolean(lua, true);
  return return_status(lua, status, 1);
}

/* Pushes the name of the status and the cause. Which failure it is belongs to the contract. */
static int push_outcome(lua_State *lua, rothe_status status) {
  lua_pushstring(lua, status == ROTHE_OK ? "ok" : status == ROTHE_RETRY ? "retry" : "failed");
  lua_pushstring(lua, status == ROTHE_OK ? "" : rothe_last_error());
  return 2;
}

static void forget_last_error(void) { (void)rothe_fail(ROTHE_OK, "it records no cause"); }

static int prepare(lua_State *lua) {
  const bench *self = bench_of(lua);
  const bool solves = OPERATIONS(rothe_plugin, self->linear)->kind == ROTHE_SOLVER;
  forget_last_error();
  return push_outcome(lua, (solves ? OPERATIONS(rothe_solver, self->linear)->prepare
                                   : OPERATIONS(rothe_preconditioner, self->linear)->prepare)(
                               self->linear.self, &self->matrix));
}

/* solve(b, reduction, weights): the outcome, the cause, x and the iterations. */
static int solve_linear(lua_State *lua) {
  const bench *self = bench_of(lua);
  const int length = vector_length(&self->matrix);
  lua_settop(lua, 4);
  rothe_linear_problem linear = {.size = sizeof linear,
                                 .b = read_list(lua, 2, length),
                                 .x = push_scratch(lua, length * sizeof(double)),
                                 .weights = lua_isnil(lua, 4) ? NULL : read_list(lua, 4, length),
                                 .reduction = luaL_checknumber(lua, 3)};
  forget_last_error();
  push_outcome(
      lua,
      OPERATIONS(rothe_solver, self->linear)->solve(self->linear.self, &self->matrix, &linear));
  push_list(lua, linear.x, length);
  lua_pushinteger(lua, linear.iterations);
  return 4;
}

/* precondition(residual). The result starts as NaN, which shows any entry that is not written. */
static int precondition(lua_State *lua) {
  const bench *self = bench_of(lua);
  const int rows = self->matrix.rows;
  double *out = push_scratch(lua, rows * sizeof *out);
  for (int row = 0; row < rows; row++)
    out[row] = NAN;
  OPERATIONS(rothe_preconditioner, self->linear)
      ->apply(self->linear.self, &self->matrix, read_list(lua, 2, rows), out);
  push_list(lua, out, rows);
  return 1;
}

const luaL_Reg bench_matrix_methods[] = {{"shift", shift},
                                         {"multiply", multiply},
                                         {"open", open_linear},
                                         {"prepare", prepare},
                                         {"solve", solve_linear},
                                         {"precondition", precondition},
                                         {0}};
