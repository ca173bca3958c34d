/* Brings the files of an output folder to the disk, so that after a crash they hold at least what
   the checkpoint beside them counts on. */
#ifndef RECORDING_DURABLE_H
#define RECORDING_DURABLE_H

#include <glib.h>
#include <rothe/status.h>

/* The sizes and times of the files when they were last synced, by name. */
GHashTable *synced_files_new(void);

/* Syncs the files that have changed since, and the folder if it has new ones. */
rothe_status sync_folder(const char *directory, GHashTable *synced);

#endif
