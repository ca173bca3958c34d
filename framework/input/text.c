#include "input/text.h"

#include <glib/gstdio.h>
#include <stdbool.h>
#include <string.h>

rothe_status read_file(const char *path, GBytes **contents) {
  GStatBuf facts;
  char *data = NULL;
  gsize size = 0;
  if (g_stat(path, &facts) == 0 && S_ISCHR(facts.st_mode) && !g_str_has_suffix(path, "stdin"))
    return rothe_fail(ROTHE_INVALID, "cannot read %s: it is a device", path);
  g_autoptr(GError) error = NULL;
  if (!g_file_get_contents(path, &data, &size, &error)) {
    const char *cause = strrchr(error->message, ':');
    return rothe_fail(ROTHE_INVALID, "cannot read %s:%s", path, cause ? cause + 1 : error->message);
  }
  *contents = g_bytes_new_take(data, size);
  return ROTHE_OK;
}

/* Null for an encoding of single bytes. Without a mark, UTF-16 shows by the zeros in its ASCII. */
static const char *wide_encoding(const char *data, gsize size) {
  if (size >= 4 && (memcmp(data, "\xFF\xFE\0\0", 4) == 0 || memcmp(data, "\0\0\xFE\xFF", 4) == 0))
    return data[0] ? "UTF-32LE" : "UTF-32BE";
  if (size < 2)
    return NULL;
  if (memcmp(data, "\xFF\xFE", 2) == 0 || (data[0] && !data[1]))
    return "UTF-16LE";
  return memcmp(data, "\xFE\xFF", 2) == 0 || (!data[0] && data[1]) ? "UTF-16BE" : NULL;
}

rothe_status decode_text(GBytes *contents, const char *name, char **text) {
  gsize size = 0;
  const char *data = g_bytes_get_data(contents, &size);
  const char *encoding = wide_encoding(data, size);
  g_autofree char *converted =
      encoding ? g_convert(data, (gssize)size, "UTF-8", encoding, NULL, &size, NULL) : NULL;
  data = encoding ? converted : data ? data : "";
  const char *zero = data ? memchr(data, 0, size) : NULL;
  if (zero && !encoding)
    return rothe_fail(ROTHE_INVALID, "%s is not a text file, or is damaged: its byte %td is zero",
                      name, zero - data + 1);
  if (!data || zero)
    return rothe_fail(ROTHE_INVALID, "%s is not a text file, or is cut short", name);
  char *out = *text = g_malloc(size + 1);
  for (gsize at = size >= 3 && memcmp(data, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0; at < size; at++) {
    const bool paired = data[at] == '\r' && at + 1 < size && data[at + 1] == '\n';
    if (!paired && !(data[at] == '\x1A' && at + 1 == size)) /* the end-of-file mark of DOS */
      *out++ = data[at] == '\r' ? '\n' : data[at];
  }
  *out = '\0';
  return ROTHE_OK;
}

rothe_status read_text(const char *path, char **text) {
  g_autoptr(GBytes) contents = NULL;
  ROTHE_TRY(read_file(path, &contents));
  return decode_text(contents, path, text);
}
