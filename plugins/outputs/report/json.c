#include "json.h"

#include "../text.h"
#include <math.h>
#include <string.h>

static GString *start_value(GString *json, const char *key) {
  if (json->len > 0 && !strchr("{[", json->str[json->len - 1]))
    g_string_append_c(json, ',');
  if (key)
    g_string_append(g_string_append(g_string_append_c(json, '"'), key), "\":");
  return json;
}

void json_open(GString *json, const char *key, char bracket) {
  start_value(json, key);
  g_string_append_c(json, bracket);
}

void json_close(GString *json, char bracket) { g_string_append_c(json, bracket); }

void json_text(GString *json, const char *key, const char *text) {
  g_string_append(start_value(json, key), text ? "\"" : "null");
  if (!text)
    return;
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  for (const char *next = valid; *next; next++)
    if (g_ascii_iscntrl(*next) || strchr("\"\\<>&", *next))
      g_string_append_printf(json, "\\u%04x", *next);
    else
      g_string_append_c(json, *next);
  g_string_append_c(json, '"');
}

void json_texts(GString *json, const char *key, const char *const *texts, int count) {
  json_open(json, key, '[');
  for (int k = 0; k < count; k++)
    json_text(json, NULL, texts[k]);
  json_close(json, ']');
}

void json_number(GString *json, const char *key, double value) {
  if (isfinite(value))
    append_exact_number(start_value(json, key), value);
  else
    json_text(json, key, NULL);
}

static void json_bytes(GString *json, const char *key, const void *bytes, size_t count) {
  json_open(json, key, '"');
  append_base64(json, bytes, count);
  json_close(json, '"');
}

void json_doubles(GString *json, const char *key, const double *values, size_t count) {
  g_autofree guint64 *words = g_memdup2(values, count * sizeof *values);
  for (size_t k = 0; k < count; k++)
    words[k] = GUINT64_TO_LE(words[k]);
  json_bytes(json, key, words, count * sizeof *words);
}

void json_channel(GString *json, const char *key, const double *values, size_t count, int steps,
                  packer *compressor) {
  double low = INFINITY, high = -INFINITY;
  for (size_t k = 0; k < count; k++)
    if (isfinite(values[k])) {
      low = MIN(low, values[k]);
      high = MAX(high, values[k]);
    }
  const double scale = isnormal(steps / (high - low)) ? steps / (high - low) : 0;
  g_autofree guint8 *bytes = g_malloc(2 * count + 1);
  unsigned before = 0;
  for (size_t k = 0; k < count; k++) {
    const double level = (values[k] - low) * scale + 0.5;
    const unsigned rounded = isfinite(level) ? (unsigned)CLAMP(level, 0, steps) : G_MAXUINT16;
    bytes[k] = (guint8)(rounded - before);
    bytes[count + k] = (guint8)((rounded - before + 128) >> 8); /* 0 for small steps either way */
    before = rounded;
  }
  g_autoptr(GString) packed = g_string_new(NULL);
  append_packed(packed, compressor, bytes, 2 * count);
  json_open(json, key, '{');
  json_number(json, "low", low);
  json_number(json, "high", high);
  g_string_append_printf(json, ",\"steps\":%d", steps);
  json_bytes(json, "data", packed->str, packed->len);
  json_close(json, '}');
}
