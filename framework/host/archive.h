/* Named blocks of bytes, and the file that holds them. The same calls write an archive and read it
   back, so what is saved and what is restored cannot drift apart.

   The file is the 8 bytes "ROTHECKP", the format version and the marker 1 as 32-bit integers, the
   SHA-256 of the rest, and a GVariant of type a{say}. Numbers are in the writer's byte order. */
#ifndef HOST_ARCHIVE_H
#define HOST_ARCHIVE_H

#include <glib.h>
#include <rothe/status.h>
#include <stdbool.h>

enum { ARCHIVE_VERSION = 1, ARCHIVE_HEADER = 48 };

typedef struct archive archive;

archive *archive_new(void);
void archive_free(archive *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(archive, archive_free)

/* The file's contents. The caller frees them. */
GBytes *archive_pack(const archive *self);
/* Reads them back. Messages start with `name`. */
rothe_status archive_unpack(GBytes *contents, const char *name, archive **result);

bool archive_is_reading(const archive *self);

/* Keys between these two calls get the name as a prefix. */
void archive_enter(archive *self, const char *format, ...) ROTHE_PRINTF(2, 3);
void archive_leave(archive *self);

/* A block of known size. When reading, one that is missing or has another size is a fault. */
void archive_bytes(archive *self, const char *key, void *data, size_t bytes);
#define ARCHIVE_VALUE(self, key, value) archive_bytes(self, key, &(value), sizeof(value))

/* For a value that earlier releases did not save. If it is missing, it stays as it is. */
#define ARCHIVE_OPTIONAL(self, key, value)                                                         \
  (archive_lacks(self, key) ? (void)0 : ARCHIVE_VALUE(self, key, value))
bool archive_lacks(const archive *self, const char *key);

static inline void archive_doubles(archive *self, const char *key, double *data, size_t count) {
  archive_bytes(self, key, data, count * sizeof *data);
}

/* A block whose size is read too. */
void archive_array(archive *self, const char *key, GArray *array);

/* The block under a key, or null; it lives as long as the archive. */
GBytes *archive_find(const archive *self, const char *key);

/* Refuses an archive in which a fault was met. */
rothe_status archive_status(const archive *self);

#endif
