/* Ends a script after SIGINT or SIGTERM, although it may catch errors. */
#ifndef SCRIPT_INTERRUPTION_H
#define SCRIPT_INTERRUPTION_H

#include <lua.h>

/* A hook that raises an error wherever it is, and then acts as stop_users_code. */
void stop_script(lua_State *lua, lua_Debug *where);

/* From now on each instruction of the user's raises an error, so that no pcall can hold it, while
   Rothe's own modules clean up. `message` may be null. */
void stop_users_code(lua_State *lua, const char *message);

#endif
