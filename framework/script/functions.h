/* Lua functions as options of plugins. Each is called as f(arguments, wanted), and has checked its
   result when it returns. `index` is a place in the frame of the binding that runs the solve. */
#ifndef SCRIPT_FUNCTIONS_H
#define SCRIPT_FUNCTIONS_H

#include "host/settings.h"
#include <lua.h>

/* Replaces the table at `index`, of functions by key, with a userdata. May raise a Lua error. */
void functions_prepare(lua_State *lua, int index);

/* Adds the functions to `values`, where they are valid until the binding returns. */
void functions_enter(lua_State *lua, int index, settings *values);

/* Fails if any call has failed. */
rothe_status functions_status(lua_State *lua, int index);

#endif
