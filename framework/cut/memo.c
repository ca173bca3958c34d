#include "cut/memo.h"

#include <string.h>

/* When the young generation has this size it becomes the old one, and the old one is dropped. */
enum { GENERATION_BYTES = 32 << 20 };

G_LOCK_DEFINE_STATIC(memo);
static GHashTable *young, *old;
static size_t young_bytes;

static void release_key(void *key) { g_bytes_unref(key); }

void memo_keep(GBytes *key, int count, const double *values) {
  G_LOCK(memo);
  if (!young || young_bytes > GENERATION_BYTES) {
    g_clear_pointer(&old, g_hash_table_unref);
    old = young;
    young = g_hash_table_new_full(g_bytes_hash, g_bytes_equal, release_key, g_free);
    young_bytes = 0;
  }
  g_hash_table_replace(young, g_bytes_ref(key), g_memdup2(values, count * sizeof *values));
  young_bytes += g_bytes_get_size(key) + count * sizeof *values;
  G_UNLOCK(memo);
}

bool memo_recall(GBytes *key, int count, double *values) {
  G_LOCK(memo);
  const double *recent = young ? g_hash_table_lookup(young, key) : NULL;
  const double *found = recent || !old ? recent : g_hash_table_lookup(old, key);
  if (found)
    memcpy(values, found, count * sizeof *values);
  G_UNLOCK(memo);
  if (found && !recent)
    memo_keep(key, count, values);
  return found != NULL;
}
