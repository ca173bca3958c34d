/* The module rothe.core: thin bindings under the Lua modules, which check the user's arguments.

   A binding reads its arguments before it allocates, and reports a failure by returning nil, the
   message, the exit status and the word at fault. Lua code is only called back in protected mode.
   So no Lua error unwinds through a frame that owns memory. */
#ifndef SCRIPT_BINDINGS_H
#define SCRIPT_BINDINGS_H

#include "expr/expr.h"
#include "host/settings.h"
#include <lauxlib.h>
#include <rothe/status.h>
#include <signal.h>

#define EXPRESSION_TYPE "rothe.expression"
#define MESH_TYPE "rothe.mesh"
#define PROBLEM_TYPE "rothe.problem"
#define STATE_TYPE "rothe.state"

extern const luaL_Reg expression_bindings[], data_bindings[], scalar_bindings[], mesh_bindings[],
    problem_bindings[], solve_bindings[], plugin_bindings[], input_bindings[], process_bindings[],
    program_bindings[], file_bindings[], check_bindings[], rank_bindings[], table_bindings[],
    folder_bindings[], survey_bindings[];

/* Adds them to the table on the stack. Each reports a lack of memory like any other failure. */
void add_bindings(lua_State *lua, const luaL_Reg *bindings);

/* The __gc of each type. */
int collect_mesh(lua_State *lua), collect_problem(lua_State *lua), collect_state(lua_State *lua);

/* Pushes a userdata that holds one pointer, null at first. */
const void **push_handle(lua_State *lua, const char *type);
void *check_handle(lua_State *lua, int index, const char *type);

/* A number or an expression. */
const expr *check_expr(lua_State *lua, int index);

/* Returns the results: the expression, a number if it is constant, or a failure if it is too deep.
 */
int push_expr(lua_State *lua, const expr *e);

/* Frees a text and returns an interned copy, which a Lua error cannot leak. */
const char *keep_text(char *text);

/* The number at t[position], where t is at `index`; 0 if there is none. */
double number_at(lua_State *lua, int index, int position);

/* The strings in the table at `index`, without its functions. The caller frees them. */
settings *read_settings(lua_State *lua, int index);

/* Returns the `results` on the stack, or the last failure. A failure of a function that an
   expression called comes first. */
int return_status(lua_State *lua, rothe_status status, int results);

/* Reports, once, that a function which an expression called has raised an error. */
rothe_status take_callback_failure(void);

/* A new Lua state with a module on its stack. Close it, unless it is null, even if this fails. */
rothe_status open_interpreter(const char *module, lua_State **lua);

/* Set by a signal handler. A solve that is under way then ends between two attempts. */
extern volatile sig_atomic_t script_interrupted;
enum { INTERRUPTION_HEEDED = 2 }; /* its value once a solve has begun to stop */
/* How many solves are under way. */
extern volatile sig_atomic_t script_solving;

ROTHE_API int luaopen_rothe_core(lua_State *lua);

#endif
