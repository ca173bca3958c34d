#include "host/archive.h"

#include "base/memory.h"
#include <string.h>

typedef struct header {
  char magic[8];
  guint32 version, marker;
  guint8 digest[32];
} header;

G_STATIC_ASSERT(sizeof(header) == ARCHIVE_HEADER);

struct archive {
  GHashTable *blocks;
  GString *prefix;
  bool reading;
  char *fault; /* the first key that was missing or of the wrong size */
};

archive *archive_new(void) {
  archive *self = g_new(archive, 1);
  *self = (archive){.blocks = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
                                                    (GDestroyNotify)g_bytes_unref),
                    .prefix = g_string_new(NULL)};
  return self;
}

void archive_free(archive *self) {
  if (!self)
    return;
  g_hash_table_unref(self->blocks);
  g_string_free(self->prefix, TRUE);
  g_free(self->fault);
  g_free(self);
}

static header header_for(const void *payload, size_t bytes) {
  header made = {{'R', 'O', 'T', 'H', 'E', 'C', 'K', 'P'}, ARCHIVE_VERSION, 1, {0}};
  gsize length = sizeof made.digest;
  g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
  enum { LONGEST_UPDATE = 1 << 30 }; /* GLib counts the bytes of one in 32 bits */
  for (size_t done = 0; done < bytes; done += LONGEST_UPDATE)
    g_checksum_update(sum, (const guchar *)payload + done,
                      (gssize)MIN(bytes - done, LONGEST_UPDATE));
  g_checksum_get_digest(sum, made.digest, &length);
  return made;
}

static void add_entry(void *key, void *block, void *builder) {
  g_variant_builder_add(builder, "{s@ay}", key,
                        g_variant_new_from_bytes(G_VARIANT_TYPE_BYTESTRING, block, TRUE));
}

GBytes *archive_pack(const archive *self) {
  GVariantBuilder builder;
  g_variant_builder_init(&builder, G_VARIANT_TYPE("a{say}"));
  g_hash_table_foreach(self->blocks, add_entry, &builder);
  g_autoptr(GVariant) variant = g_variant_ref_sink(g_variant_builder_end(&builder));
  const gsize bytes = g_variant_get_size(variant);
  BUILDING(A_CACHE); /* GLib will free the block */
  guint8 *contents = g_malloc(sizeof(header) + bytes);
  g_variant_store(variant, contents + sizeof(header));
  const header made = header_for(contents + sizeof(header), bytes);
  memcpy(contents, &made, sizeof made);
  return g_bytes_new_take(contents, sizeof(header) + bytes);
}

static rothe_status check_header(GBytes *contents, const char *name) {
  gsize size = 0;
  const guint8 *data = g_bytes_get_data(contents, &size);
  header found;
  if (size < sizeof found || memcmp(data, "ROTHECKP", sizeof found.magic) != 0)
    return rothe_fail(ROTHE_INVALID, "%s is not a checkpoint, or is cut short", name);
  memcpy(&found, data, sizeof found);
  if (found.marker != 1)
    return rothe_fail(ROTHE_INVALID, "%s is damaged, or from a machine of the other byte order",
                      name);
  if (found.version != ARCHIVE_VERSION)
    return rothe_fail(ROTHE_INVALID, "%s has format version %u, and this Rothe reads version %d",
                      name, found.version, ARCHIVE_VERSION);
  const header expected = header_for(data + sizeof found, size - sizeof found);
  if (memcmp(found.digest, expected.digest, sizeof found.digest) != 0)
    return rothe_fail(ROTHE_INVALID, "%s is damaged or cut short: its checksum is wrong", name);
  return ROTHE_OK;
}

/* Blocks are copied, which aligns them. In normal form they cannot overlap, so that takes no more
   memory than the file has bytes. */
rothe_status archive_unpack(GBytes *contents, const char *name, archive **result) {
  ROTHE_TRY(check_header(contents, name));
  g_autoptr(GBytes) payload =
      g_bytes_new_from_bytes(contents, sizeof(header), g_bytes_get_size(contents) - sizeof(header));
  g_autoptr(GVariant) variant =
      g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE("a{say}"), payload, FALSE));
  if (!g_variant_is_normal_form(variant))
    return rothe_fail(ROTHE_INVALID, "%s is damaged: its blocks are out of place", name);
  archive *self = *result = archive_new();
  self->reading = true;
  for (gsize i = 0; i < g_variant_n_children(variant); i++) {
    char *key = NULL;
    g_autoptr(GVariant) block = NULL;
    g_variant_get_child(variant, i, "{s@ay}", &key, &block);
    g_hash_table_insert(self->blocks, key,
                        g_bytes_new(g_variant_get_data(block), g_variant_get_size(block)));
  }
  return ROTHE_OK;
}

bool archive_is_reading(const archive *self) { return self->reading; }

void archive_enter(archive *self, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *name = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  g_string_append_printf(self->prefix, "%s/", g_strdelimit(name, "/", '_'));
}

void archive_leave(archive *self) {
  const char *slash = g_strrstr_len(self->prefix->str, (gssize)self->prefix->len - 1, "/");
  g_string_truncate(self->prefix, slash ? slash + 1 - self->prefix->str : 0);
}

GBytes *archive_find(const archive *self, const char *key) {
  g_autofree char *path = g_strconcat(self->prefix->str, key, NULL);
  return g_hash_table_lookup(self->blocks, path);
}

bool archive_lacks(const archive *self, const char *key) {
  return self->reading && !archive_find(self, key);
}

void archive_bytes(archive *self, const char *key, void *data, size_t bytes) {
  if (!self->reading) {
    g_hash_table_insert(self->blocks, g_strconcat(self->prefix->str, key, NULL),
                        g_bytes_new(data, bytes));
    return;
  }
  GBytes *block = archive_find(self, key);
  if (!block || g_bytes_get_size(block) != bytes)
    self->fault = self->fault ? self->fault : g_strconcat(self->prefix->str, key, NULL);
  else if (bytes > 0)
    memcpy(data, g_bytes_get_data(block, NULL), bytes);
}

void archive_array(archive *self, const char *key, GArray *array) {
  GBytes *block = self->reading ? archive_find(self, key) : NULL;
  if (block)
    g_array_set_size(array, g_bytes_get_size(block) / g_array_get_element_size(array));
  archive_bytes(self, key, array->data, (size_t)array->len * g_array_get_element_size(array));
}

rothe_status archive_status(const archive *self) {
  if (!self->fault)
    return ROTHE_OK;
  return rothe_fail(
      ROTHE_INVALID,
      "the checkpoint does not fit this run: its block %s is missing or has another size",
      self->fault);
}
