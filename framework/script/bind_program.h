/* The binding that runs other programs. */
#ifndef SCRIPT_BIND_PROGRAM_H
#define SCRIPT_BIND_PROGRAM_H

#include "script/bindings.h"

extern const luaL_Reg program_bindings[];

#endif
