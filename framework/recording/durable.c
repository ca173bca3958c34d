#include "recording/durable.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

GHashTable *synced_files_new(void) {
  return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
}

static bool note_change(GHashTable *synced, const char *path) {
  struct stat facts;
  if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
    return false;
  char *version = g_strdup_printf("%jd %jd.%ld", (intmax_t)facts.st_size,
                                  (intmax_t)facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec);
  const bool changed = g_strcmp0(version, g_hash_table_lookup(synced, path)) != 0;
  g_hash_table_insert(synced, g_strdup(path), version);
  return changed;
}

/* Only a disk that is full or broken counts; some file systems cannot sync at all. */
static rothe_status sync_path(const char *path, bool wait) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0)
    return ROTHE_OK;
  const int result = wait ? fdatasync(file) : sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
  const int cause = result == 0 ? 0 : errno;
  close(file);
  if (cause == EIO || cause == ENOSPC || cause == EDQUOT)
    return rothe_fail(ROTHE_FAILED, "cannot write %s: %s", path, g_strerror(cause));
  return ROTHE_OK;
}

/* All writes are started before the first is waited for, so they share the waiting. */
rothe_status sync_folder(const char *directory, GHashTable *synced) {
  g_autoptr(GDir) listing = g_dir_open(directory, 0, NULL);
  g_autoptr(GPtrArray) changed = g_ptr_array_new_with_free_func(g_free);
  const guint known = g_hash_table_size(synced);
  for (const char *name; listing && (name = g_dir_read_name(listing));) {
    g_autofree char *path = g_build_filename(directory, name, NULL);
    if (*name != '.' && !g_str_has_prefix(name, "checkpoint") && note_change(synced, path))
      g_ptr_array_add(changed, g_steal_pointer(&path));
  }
  for (int wait = 0; wait <= 1; wait++)
    for (guint k = 0; k < changed->len; k++)
      ROTHE_TRY(sync_path(changed->pdata[k], wait));
  return g_hash_table_size(synced) > known ? sync_path(directory, true) : ROTHE_OK;
}
