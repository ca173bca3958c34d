#include "readers.h"

#include "host/archive.h"
#include "input/gmsh.h"
#include "input/table/table.h"
#include <math.h>
#include <string.h>

static rothe_status feed_mesh(GBytes *contents) {
  g_autoptr(GString) notices = g_string_new(NULL);
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(gmsh_parse(contents, "input", true, notices, (const mesh **)&grid));
  for (int at = 0; at < grid->view.cell_count * grid->view.corners; at++)
    g_assert_true(grid->view.cells[at] >= 0 && grid->view.cells[at] < grid->view.vertex_count);
  g_assert_cmpfloat(mesh_measure(&grid->view), >=, 0);
  g_assert_cmpint(grid->face_count, >, 0);
  return ROTHE_OK;
}

static rothe_status feed_table_with(GBytes *contents, const table_options *options) {
  g_autoptr(GString) notices = g_string_new(NULL);
  g_autoptr(GArray) xs = g_array_new(FALSE, FALSE, sizeof(double));
  g_autoptr(GArray) ys = g_array_new(FALSE, FALSE, sizeof(double));
  ROTHE_TRY(table_read(contents, "input", options, notices, xs, ys));
  g_assert_true(xs->len > 0 && xs->len == ys->len);
  for (guint k = 0; k < xs->len; k++)
    g_assert_true(isfinite(g_array_index(ys, double, k)) &&
                  g_array_index(xs, double, k) >= g_array_index(xs, double, k - (k > 0)));
  return ROTHE_OK;
}

/* A first line that starts with % is taken as a format too. */
static rothe_status feed_table(GBytes *contents) {
  gsize size = 0;
  const char *text = g_bytes_get_data(contents, &size);
  g_autofree char *format = size > 0 && *text == '%' ? g_strndup(text, size) : NULL;
  if (format)
    format[strcspn(format, "\n")] = '\0';
  const table_options others[] = {
      {1,
       {{.position = 1}, {.position = 2}},
       .format = format,
       .missing = (const char *[]){"-999", NULL}},
      {1, {{.name = "time"}, {.name = "T"}}, .origin = "01/02/2024 12:00", .unit = 60},
      {2, {{.name = "Date"}, {.position = 2}, {.position = 3}}, .format = format}};
  for (size_t k = 0; k < G_N_ELEMENTS(others); k++)
    g_assert_cmpint(feed_table_with(contents, &others[k]), !=, ROTHE_FAILED);
  return feed_table_with(contents, &(table_options){.format = format});
}

/* The checksum is put right, or nothing behind it would ever be reached. */
static rothe_status feed_checkpoint(GBytes *contents) {
  g_autoptr(GByteArray) copy = g_bytes_unref_to_array(g_bytes_ref(contents));
  gsize length = 32;
  if (copy->len >= ARCHIVE_HEADER) {
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(sum, copy->data + ARCHIVE_HEADER, copy->len - ARCHIVE_HEADER);
    g_checksum_get_digest(sum, copy->data + ARCHIVE_HEADER - length, &length);
  }
  g_autoptr(GBytes) mended = g_bytes_new(copy->data, copy->len);
  g_autoptr(archive) store = NULL;
  g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
  ROTHE_TRY(archive_unpack(mended, "input", &store));
  archive_array(store, "solution", values);
  g_assert_cmpuint(values->len * sizeof(double), <=, copy->len);
  return archive_status(store);
}

gboolean feed_reader(reader which, const guint8 *data, size_t size) {
  static rothe_status (*const feeders[READERS])(GBytes *) = {feed_mesh, feed_table,
                                                             feed_checkpoint};
  g_autoptr(GBytes) contents = g_bytes_new(data, size);
  rothe_fail(ROTHE_OK, "%s", "");
  const rothe_status status = feeders[which](contents);
  g_assert_true(status == ROTHE_OK || (status == ROTHE_INVALID && *rothe_last_error()));
  return status == ROTHE_OK;
}
