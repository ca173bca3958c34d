#include "data_array.h"

#include "../text.h"

rothe_status data_array_init(data_array *self) {
  self->block_sizes = g_array_new(FALSE, FALSE, sizeof(guint64));
  self->packed = g_string_new(NULL);
  return packer_new(&self->compressor);
}

void data_array_clear(const data_array *self) {
  g_array_unref(self->block_sizes);
  g_string_free(self->packed, TRUE);
  libdeflate_free_compressor(self->compressor);
}

void data_array_pack_block(data_array *self) {
  const guint64 size = append_packed(self->packed, self->compressor, self->block, self->filled);
  g_array_append_val(self->block_sizes, size);
  self->filled = 0;
}

/* The header holds the number of blocks, the plain size of a block and of the last one (0 if that
   is full), and the packed sizes. It is in base64 by itself, and so are the blocks together. */
void data_array_end(data_array *self, GString *xml, const char *type, const char *name,
                    int components) {
  const size_t last = self->filled;
  if (last > 0)
    data_array_pack_block(self);
  const guint64 counts[] = {self->block_sizes->len, BLOCK_BYTES, last};
  GArray *header = g_array_prepend_vals(self->block_sizes, counts, G_N_ELEMENTS(counts));
  g_string_append_printf(xml, "<DataArray type=\"%s\" Name=\"", type);
  append_markup(xml, name);
  if (components > 1)
    g_string_append_printf(xml, "\" NumberOfComponents=\"%d", components);
  g_string_append(xml, "\" format=\"binary\">");
  append_base64(xml, header->data, header->len * sizeof(guint64));
  append_base64(xml, self->packed->str, self->packed->len);
  g_string_append(xml, "</DataArray>\n");
  g_array_set_size(header, 0);
  g_string_truncate(self->packed, 0);
}
