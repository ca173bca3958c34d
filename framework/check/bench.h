/* A run that has started, and whose plugins Lua then calls one operation at a time. Vectors cross
   as lists of numbers. */
#ifndef CHECK_BENCH_H
#define CHECK_BENCH_H

#include "check/check.h"
#include "solve/run.h"
#include <rothe/matrix.h>

typedef struct bench {
  run trial;
  global_control *control;
  settings *values;
  rothe_step step;          /* the last attempt */
  rothe_vector *carried[2]; /* more history, for a transfer to move */
  rothe_instance linear;    /* the solver or preconditioner under test, once opened */
  rothe_matrix matrix;
  double *entries; /* of the matrix: the real parts and then the imaginary ones */
} bench;

/* The methods in the other files. */
extern const luaL_Reg bench_operations[], bench_matrix_methods[];

/* The first argument of a method. */
bench *bench_of(lua_State *lua);

/* Zeroed memory on Lua's stack, which Lua frees. */
void *push_scratch(lua_State *lua, size_t bytes);

/* The first `count` numbers of the list at `index`, in such memory. */
double *read_list(lua_State *lua, int index, int count);
void push_list(lua_State *lua, const double *values, int count);

#endif
