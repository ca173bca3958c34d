/* Feeds any bytes to the readers, for the fuzzer and for the seeded test. */
#ifndef TESTS_READERS_H
#define TESTS_READERS_H

#include <glib.h>

typedef enum reader { MESH_READER, TABLE_READER, CHECKPOINT_READER, READERS } reader;

/* Aborts unless the reader refuses with a message or gives a sound result; returns which. */
gboolean feed_reader(reader which, const guint8 *data, size_t size);

#endif
