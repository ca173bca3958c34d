/* Where files are, and Rothe's own among them. */
#ifndef BASE_HOME_H
#define BASE_HOME_H

/* An absolute path whose folders are resolved as the kernel does: .. after a link leaves the link's
   target. The file itself may be a link, and need not exist. Caller frees. */
char *physical_path(const char *path);

/* The file that this code was loaded from. */
const char *library_path(void);

/* Rothe's own "plugins", "lua" or "mpi.so", installed or in the build tree. Caller frees. */
char *home_path(const char *name);

#endif
