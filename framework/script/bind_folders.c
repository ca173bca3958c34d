/* The lock that keeps two runs out of one folder. It is the kernel's, so it ends with the process
   however that ends. It is taken on a file, since NFS shares no lock on a folder between machines.
 */
#include "script/bindings.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOCK_TYPE "rothe.lock"

typedef struct folder_lock {
  int file; /* or -1 */
  bool made_folder;
  const char *folder, *path;
} folder_lock;

/* A folder that was made for a run which never began does not stay. */
static int unlock(lua_State *lua) {
  folder_lock *lock = luaL_checkudata(lua, 1, LOCK_TYPE);
  if (lock->file < 0)
    return 0;
  (void)unlink(lock->path);
  close(lock->file);
  lock->file = -1;
  if (lock->made_folder)
    (void)rmdir(lock->folder);
  return 0;
}

/* The holder removes the file before it lets go, and a lock on a removed file is none. */
static bool is_in_place(int file, const char *path) {
  struct stat held, named;
  return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

static rothe_status refuse_busy(int file, const char *folder) {
  char holder[128] = "";
  const bool known = read(file, holder, sizeof holder - 1) > 0;
  close(file);
  return rothe_fail(ROTHE_INVALID,
                    "another run is writing to %s%s%s%s; wait for it, or choose another folder",
                    folder, known ? " (" : "", holder, known ? ")" : "");
}

/* A folder that cannot be written is the solve's to report. Where locks do not work there is none.
 */
static rothe_status take_lock(folder_lock *lock) {
  lock->made_folder = !g_file_test(lock->folder, G_FILE_TEST_EXISTS);
  while (lock->file < 0 && g_mkdir_with_parents(lock->folder, 0777) == 0) {
    const int file = open(lock->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (file < 0)
      break;
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      return refuse_busy(file, lock->folder);
    if (is_in_place(file, lock->path))
      lock->file = file;
    else
      close(file);
  }
  if (lock->file >= 0 && ftruncate(lock->file, 0) == 0)
    dprintf(lock->file, "process %d on %s", (int)getpid(), g_get_host_name());
  return ROTHE_OK;
}

/* lock_folder(path): makes the folder, and returns a value whose closing ends the lock. */
static int lock_folder(lua_State *lua) {
  const char *folder = g_intern_string(luaL_checkstring(lua, 1));
  folder_lock *lock = lua_newuserdatauv(lua, sizeof *lock, 0);
  *lock = (folder_lock){-1, false, folder, keep_text(g_build_filename(folder, ".lock", NULL))};
  if (luaL_newmetatable(lua, LOCK_TYPE))
    luaL_setfuncs(lua, (const luaL_Reg[]){{"__close", unlock}, {"__gc", unlock}, {0}}, 0);
  lua_setmetatable(lua, -2);
  return return_status(lua, take_lock(lock), 1);
}

const luaL_Reg folder_bindings[] = {{"lock_folder", lock_folder}, {0}};
