/* Fast compression into the zlib format. */
#ifndef OUTPUTS_PACKER_H
#define OUTPUTS_PACKER_H

#include <glib.h>
#include <libdeflate.h>
#include <rothe/status.h>

typedef struct libdeflate_compressor packer;

/* Free it with libdeflate_free_compressor. */
static inline rothe_status packer_new(packer **result) {
  *result = libdeflate_alloc_compressor(1);
  return *result ? ROTHE_OK : rothe_fail(ROTHE_FAILED, "there is no memory for a compressor");
}

/* Appends one zlib stream, and returns its length. */
static inline size_t append_packed(GString *packed, packer *with, const void *bytes, size_t count) {
  const size_t start = packed->len, room = libdeflate_zlib_compress_bound(with, count);
  g_string_set_size(packed, start + room);
  const size_t length = libdeflate_zlib_compress(with, bytes, count, packed->str + start, room);
  g_string_truncate(packed, start + length);
  return length;
}

#endif
