#ifndef SCRIPT_INTERPRETER_H
#define SCRIPT_INTERPRETER_H

#include <rothe/status.h>

/* The whole program: runs a command line, starting with the program's name, and returns the exit
   status. It handles SIGINT and SIGTERM, and prints. */
ROTHE_API int rothe_main(int count, char *const *arguments);

#endif
