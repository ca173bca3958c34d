/* VTK's DataArray elements, compressed block by block as their values arrive. */
#ifndef VTU_DATA_ARRAY_H
#define VTU_DATA_ARRAY_H

#include "../packer.h"
#include <string.h>

enum { BLOCK_BYTES = 1 << 16 };

/* Serves one array after another. */
typedef struct data_array {
  packer *compressor;
  GArray *block_sizes; /* of guint64, after compression */
  GString *packed;
  size_t filled;
  char block[BLOCK_BYTES];
} data_array;

rothe_status data_array_init(data_array *self);
void data_array_clear(const data_array *self);

void data_array_pack_block(data_array *self);

/* All values of an array have the same size, which is a power of two. */
static inline void data_array_add(data_array *self, const void *value, size_t size) {
  memcpy(self->block + self->filled, value, size);
  self->filled += size;
  if (self->filled == BLOCK_BYTES)
    data_array_pack_block(self);
}

/* Appends the element that holds the values added since the last call. */
void data_array_end(data_array *self, GString *xml, const char *type, const char *name,
                    int components);

#endif
