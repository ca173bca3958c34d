#include "check/check.h"

void put_number(lua_State *lua, const char *key, double value) {
  lua_pushnumber(lua, value);
  lua_setfield(lua, -2, key);
}

void put_flag(lua_State *lua, const char *key, bool value) {
  lua_pushboolean(lua, value);
  lua_setfield(lua, -2, key);
}

const luaL_Reg check_bindings[] = {{"isolated", check_isolated},
                                   {"load_subject", check_load_subject},
                                   {"subject_options", check_subject_options},
                                   {"scratch_folder", check_scratch_folder},
                                   {"enter_folder", check_enter_folder},
                                   {"files_under", check_files_under},
                                   {"remove_folder", check_remove_folder},
                                   {"bench", check_bench},
                                   {"refiner_trial", check_refiner_trial},
                                   {0}};
