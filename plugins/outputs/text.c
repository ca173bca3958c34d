#include "text.h"

#include <string.h>

void append_exact_number(GString *text, double value) {
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  if (g_ascii_strtod(g_ascii_formatd(digits, sizeof digits, "%.15g", value), NULL) != value)
    g_ascii_formatd(digits, sizeof digits, "%.17g", value);
  g_string_append(text, digits);
}

/* XML 1.0 has no way to write most control characters, so Unicode's pictures of them stand in. */
void append_markup(GString *text, const char *name) {
  enum { CONTROL_PICTURES = 0x2400, REPLACEMENT = 0xFFFD };
  g_autofree char *valid = g_utf8_make_valid(name, -1);
  for (const char *next = valid; *next; next = g_utf8_next_char(next)) {
    const gunichar letter = g_utf8_get_char(next);
    if (strchr("<>&\"'\t\n\r", *next))
      g_string_append_printf(text, "&#%u;", letter);
    else if (letter < ' ')
      g_string_append_unichar(text, CONTROL_PICTURES + letter);
    else
      g_string_append_unichar(text, letter == 0xFFFE || letter == 0xFFFF ? REPLACEMENT : letter);
  }
}

const char *add_unique_name(GPtrArray *names, const char *name, const char *suffix) {
  g_autofree char *valid = g_utf8_make_valid(name, -1);
  GString *unique = g_string_append(g_string_new(valid), suffix);
  while (g_ptr_array_find_with_equal_func(names, unique->str, g_str_equal, NULL))
    g_string_append_c(unique, '_');
  g_ptr_array_add(names, g_string_free(unique, FALSE));
  return names->pdata[names->len - 1];
}

void append_base64(GString *text, const void *bytes, size_t count) {
  size_t length = text->len;
  int state = 0, saved = 0;
  g_string_set_size(text, length + (count / 3 + 2) * 4);
  if (count > 0)
    length += g_base64_encode_step(bytes, count, FALSE, text->str + length, &state, &saved);
  length += g_base64_encode_close(FALSE, text->str + length, &state, &saved);
  g_string_truncate(text, length);
}
