#include "host/listener.h"

#include <glib.h>
#include <math.h>

static void append_string(GString *line, const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  g_string_append_c(line, '"');
  for (const char *at = valid; *at; at++)
    if (*at == '"' || *at == '\\' || g_ascii_iscntrl(*at))
      g_string_append_printf(line, "\\u%04x", *at);
    else
      g_string_append_c(line, *at);
  g_string_append_c(line, '"');
}

/* JSON has no number that is not finite. */
static void append_item(GString *line, trace_item item) {
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_printf(line, "%s\"%s\":", line->len > 1 ? "," : "", item.key);
  if (item.words)
    append_string(line, item.words);
  else if (isfinite(item.figure))
    g_string_append(line, g_ascii_formatd(digits, sizeof digits, "%.15g", item.figure));
  else
    g_string_append(line, "null");
}

void trace_write(const listener *audience, const char *event, const trace_item *items) {
  g_autoptr(GString) line = g_string_new("{");
  append_item(line, (trace_item)WORDS("event", event));
  append_item(line, (trace_item)FIGURE("run", audience->run));
  if (audience->follower)
    append_item(line, (trace_item)WORDS("follower", audience->follower));
  for (const trace_item *item = items; item->key; item++)
    append_item(line, *item);
  audience->trace(audience->data, g_string_append_c(line, '}')->str);
}
