/* Where Rothe's own files are. */
#ifndef BASE_HOME_H
#define BASE_HOME_H

/* The file that this code was loaded from. */
const char *library_path(void);

/* Rothe's own "plugins", "lua" or "mpi.so", installed or in the build tree. Caller frees. */
char *home_path(const char *name);

#endif
