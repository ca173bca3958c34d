/* The bindings under `rothe check`. They call plugins and measure; the Lua modules in rothe.check
   state the problems and judge. The rules of script/bindings.h apply. */
#ifndef CHECK_CHECK_H
#define CHECK_CHECK_H

#include "script/bindings.h"

/* isolated(function, seconds): calls it in a process of its own. Returns the text that it returned,
   or nil, what became of the process, and whether its time ran out. */
int check_isolated(lua_State *lua);

/* load_subject(path): the facts of a plugin, which from now on hides any other of its name. */
int check_load_subject(lua_State *lua);
/* subject_options(path, settings): true, or the fault in the user's options for it. */
int check_subject_options(lua_State *lua);

/* scratch_folder(): a new one. */
int check_scratch_folder(lua_State *lua);
/* enter_folder(path): makes it the current one. */
int check_enter_folder(lua_State *lua);
/* files_under(folder): the paths of all files below it, relative to it. */
int check_files_under(lua_State *lua);
/* remove_folder(path): with all that it holds. */
int check_remove_folder(lua_State *lua);

/* bench(problem, settings): see bench.h. */
int check_bench(lua_State *lua);

/* refiner_trial(settings, dimension, layout, aspect): see refiner_trials.c. */
int check_refiner_trial(lua_State *lua);

/* Sets t[key] in the table on top of the stack. */
void put_number(lua_State *lua, const char *key, double value);
void put_flag(lua_State *lua, const char *key, bool value);

#endif
