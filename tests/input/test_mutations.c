/* Seeded damage to good files: a reader gives a sound result or a message, and nothing else. */
#include "host/archive.h"
#include "input/text.h"
#include "readers.h"
#include <string.h>

enum { MUTANTS = 600 };

static void damage(GByteArray *bytes) {
  static const char *const splinters[] = {
      "-1", "0", "999999999999", "1e400",           "nan", "\n", " ", "\"",
      ",",  ";", "$End",         "\xFF\xFF\xFF\x7F"};
  const guint at = g_test_rand_int_range(0, (int)bytes->len);
  const char *splinter = splinters[g_test_rand_int_range(0, G_N_ELEMENTS(splinters))];
  const int how = g_test_rand_int_range(0, 8);
  if (how == 0)
    g_byte_array_set_size(bytes, at + 1);
  else if (how < 3 && bytes->len > 1)
    g_byte_array_remove_index(bytes, at);
  else if (how < 5)
    bytes->data[at] ^= 1 << g_test_rand_int_range(0, 8);
  else
    memcpy(bytes->data + at, splinter, MIN(strlen(splinter), bytes->len - at));
}

static void try_mutants(reader which, const void *good, size_t size) {
  int refused = 0;
  g_assert_true(feed_reader(which, good, size));
  for (int k = 0; k < MUTANTS; k++) {
    g_autoptr(GByteArray) bytes = g_byte_array_append(g_byte_array_new(), good, size);
    for (int hits = g_test_rand_int_range(1, 4); hits > 0; hits--)
      damage(bytes);
    refused += !feed_reader(which, bytes->data, bytes->len);
  }
  g_assert_cmpint(refused, >, MUTANTS / 4);
}

static void test_mesh(const void *name) {
  g_autofree char *path = g_strdup_printf("%s/tests/input/samples/%s.msh", g_getenv("ROTHE_SOURCE"),
                                          (const char *)name);
  g_autoptr(GBytes) contents = NULL;
  g_assert_cmpint(read_file(path, &contents), ==, ROTHE_OK);
  const guint8 *data = g_bytes_get_data(contents, NULL);
  try_mutants(MESH_READER, data, g_bytes_get_size(contents));
  for (size_t size = 0; size + 2 < g_bytes_get_size(contents); size += 7)
    g_assert_false(feed_reader(MESH_READER, data, size));
}

static void test_table(void) {
  static const char good[] = "Title\r\nt;y\r\n0;1,5\r\n\r\n\"1,25\";-2e3\r\n7;3\r\n";
  try_mutants(TABLE_READER, good, sizeof good - 1);
}

static void test_checkpoint(void) {
  g_autoptr(archive) store = archive_new();
  archive_doubles(store, "solution", (double[]){1, 2, 3}, 3);
  archive_bytes(store, "script", "a.lua", 5);
  g_autoptr(GBytes) good = archive_pack(store);
  try_mutants(CHECKPOINT_READER, g_bytes_get_data(good, NULL), g_bytes_get_size(good));
}

int main(int count, char **arguments) {
  static const char *const meshes[] = {"plate-22",        "plate-41",          "plate-22-binary",
                                       "plate-41-binary", "plate-partitioned", "solid-mixed",
                                       "solid-hexahedra"};
  g_test_init(&count, &arguments, NULL);
  for (size_t k = 0; k < G_N_ELEMENTS(meshes); k++) {
    g_autofree char *name = g_strconcat("/mutations/", meshes[k], NULL);
    g_test_add_data_func(name, meshes[k], test_mesh);
  }
  g_test_add_func("/mutations/table", test_table);
  g_test_add_func("/mutations/checkpoint", test_checkpoint);
  return g_test_run();
}
