/* Stands between GLib and the host and shipped plugins; see meson.build. Plain blocks come from
   rothe/memory.h. Containers allocate inside GLib, so the room for their growth is checked first.
 */
#include <glib.h>
#include <rothe/memory.h>
#include <string.h>

/* Of the plugin that this is linked into. In the host its address is null. */
extern const rothe_plugin rothe_plugin_entry __attribute__((weak));
#define OWNER (&rothe_plugin_entry)

// NOLINTBEGIN(bugprone-reserved-identifier): the linker prescribes these names
#define REPLACE(name) __typeof__(name) __wrap_##name, __real_##name

REPLACE(g_malloc);
REPLACE(g_malloc0);
REPLACE(g_malloc_n);
REPLACE(g_malloc0_n);
REPLACE(g_realloc);
REPLACE(g_realloc_n);
REPLACE(g_memdup2);
REPLACE(g_free);
REPLACE(g_array_append_vals);
REPLACE(g_array_set_size);
REPLACE(g_array_sized_new);
REPLACE(g_array_sort);
REPLACE(g_ptr_array_add);
REPLACE(g_qsort_with_data);
REPLACE(g_hash_table_insert);
REPLACE(g_hash_table_add);
REPLACE(g_string_set_size);
REPLACE(g_string_append_len);
REPLACE(g_bytes_new);

static gsize product(gsize count, gsize size) {
  gsize bytes = 0;
  return g_size_checked_mul(&bytes, count, size) ? bytes : G_MAXSIZE;
}

void *__wrap_g_realloc(void *block, gsize bytes) {
  if (bytes > 0)
    return rothe_reallocate(OWNER, block, bytes);
  rothe_release(block);
  return NULL;
}

void *__wrap_g_malloc(gsize bytes) { return __wrap_g_realloc(NULL, bytes); }

void *__wrap_g_malloc0(gsize bytes) { return bytes > 0 ? rothe_allocate(OWNER, bytes) : NULL; }

void *__wrap_g_malloc_n(gsize count, gsize size) { return __wrap_g_malloc(product(count, size)); }

void *__wrap_g_malloc0_n(gsize count, gsize size) { return __wrap_g_malloc0(product(count, size)); }

void *__wrap_g_realloc_n(void *block, gsize count, gsize size) {
  return __wrap_g_realloc(block, product(count, size));
}

void *__wrap_g_memdup2(const void *block, gsize bytes) {
  return block && bytes > 0 ? memcpy(rothe_reallocate(OWNER, NULL, bytes), block, bytes) : NULL;
}

void __wrap_g_free(void *block) { rothe_release(block); }

/* Arrays and strings grow to the next power of two. A size just at one counts for the next, since
   there may be a terminator. */
static void expect_growth(gsize bytes, gsize new_bytes) {
  if (new_bytes > bytes && (new_bytes ^ bytes) > bytes)
    rothe_expect_memory(OWNER, (gsize)1 << MIN(g_bit_storage(new_bytes), 8 * sizeof bytes - 1));
}

static void expect_length(GArray *array, gsize length) {
  const gsize size = g_array_get_element_size(array);
  expect_growth(array->len * size, length * size);
}

GArray *__wrap_g_array_append_vals(GArray *array, const void *values, guint count) {
  expect_length(array, (gsize)array->len + count);
  return __real_g_array_append_vals(array, values, count);
}

GArray *__wrap_g_array_set_size(GArray *array, guint length) {
  expect_length(array, length);
  return __real_g_array_set_size(array, length);
}

GArray *__wrap_g_array_sized_new(gboolean terminated, gboolean cleared, guint size, guint count) {
  expect_growth(0, (gsize)size * count);
  return __real_g_array_sized_new(terminated, cleared, size, count);
}

void __wrap_g_ptr_array_add(GPtrArray *array, void *item) {
  expect_growth(array->len * sizeof item, (array->len + (gsize)1) * sizeof item);
  __real_g_ptr_array_add(array, item);
}

GString *__wrap_g_string_set_size(GString *text, gsize length) {
  if (length >= text->allocated_len)
    expect_growth(0, length);
  return __real_g_string_set_size(text, length);
}

GString *__wrap_g_string_append_len(GString *text, const char *added, gssize length) {
  if (length > 0 && text->len + length >= text->allocated_len)
    expect_growth(0, text->len + length);
  return __real_g_string_append_len(text, added, length);
}

GBytes *__wrap_g_bytes_new(const void *data, gsize bytes) {
  rothe_expect_memory(OWNER, bytes);
  return __real_g_bytes_new(data, bytes);
}

/* GLib sorts by merging, in a copy. */
void __wrap_g_array_sort(GArray *array, GCompareFunc compare) {
  rothe_expect_memory(OWNER, (gsize)array->len * g_array_get_element_size(array));
  __real_g_array_sort(array, compare);
}

void __wrap_g_qsort_with_data(const void *items, int count, gsize size, GCompareDataFunc compare,
                              void *data) {
  rothe_expect_memory(OWNER, count * size);
  __real_g_qsort_with_data(items, count, size, compare, data);
}

/* A hash table doubles when it is nearly full, and a slot holds a key, a value and a hash. */
static void expect_entry(GHashTable *table) {
  enum { ENTRIES_BETWEEN_CHECKS = 1 << 14, SLOT = 2 * sizeof(void *) + sizeof(guint) };
  const gsize entries = g_hash_table_size(table);
  if (entries > 0 && entries % ENTRIES_BETWEEN_CHECKS == 0)
    rothe_expect_memory(OWNER, 2 * entries * SLOT);
}

gboolean __wrap_g_hash_table_insert(GHashTable *table, void *key, void *value) {
  expect_entry(table);
  return __real_g_hash_table_insert(table, key, value);
}

gboolean __wrap_g_hash_table_add(GHashTable *table, void *key) {
  expect_entry(table);
  return __real_g_hash_table_add(table, key);
}
// NOLINTEND(bugprone-reserved-identifier)
