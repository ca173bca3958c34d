#include "input/scanner.h"

#include <math.h>
#include <string.h>

void scan_fail(scanner *in, const char *format, ...) {
  if (in->failed)
    return;
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *raw = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  g_autofree char *cause = g_utf8_make_valid(raw, -1);
  long line = 1;
  for (const char *c = in->begin; c < in->at; c++)
    line += *c == '\n';
  rothe_fail(ROTHE_INVALID, in->binary ? "%s: at byte %ld%s%s: %s" : "%s:%ld%s%s: %s", in->name,
             in->binary ? in->at - in->begin : line, *in->section ? ": in " : "", in->section,
             cause);
  in->failed = true;
}

bool scan_line(scanner *in, char *line, size_t size) {
  const char *newline = memchr(in->at, '\n', in->end - in->at);
  const size_t length = (newline ? newline : in->end) - in->at;
  memcpy(line, in->at, MIN(length, size - 1));
  line[MIN(length, size - 1)] = '\0';
  g_strstrip(line);
  in->at += length + (newline != NULL);
  return !in->failed && (newline || length > 0);
}

static void scan_bytes(scanner *in, void *value, int width) {
  if (in->end - in->at < width)
    scan_fail(in, "the file ends too early");
  for (int i = 0; i < width; i++)
    ((char *)value)[i] = in->failed ? '\0' : in->at[in->swapped ? width - 1 - i : i];
  in->at += in->failed ? 0 : width;
}

static double scan_word(scanner *in) {
  char word[64], *end = word;
  size_t length = 0;
  while (in->at < in->end && g_ascii_isspace(*in->at))
    in->at++;
  while (in->at < in->end && !g_ascii_isspace(*in->at) && length + 1 < sizeof word)
    word[length++] = *in->at++;
  word[length] = '\0';
  const double value = g_ascii_strtod(word, &end);
  if (length == 0)
    scan_fail(in, "the file ends too early");
  else if (*end || end == word)
    scan_fail(in,
              *word == '$' ? "%s comes before all that the section announced"
                           : "'%s' is not a number",
              word);
  return in->failed ? 0 : value;
}

static gint64 scan_integer(scanner *in, int width) {
  gint32 narrow = 0;
  gint64 wide = 0;
  if (in->binary) {
    scan_bytes(in, width == 4 ? (void *)&narrow : (void *)&wide, width);
    return width == 4 ? narrow : wide;
  }
  const double value = scan_word(in);
  if (value != rint(value) || fabs(value) > (width == 4 ? G_MAXINT : 9e15))
    scan_fail(in, "%g is not a valid integer", value);
  return in->failed ? 0 : (gint64)value;
}

int scan_int(scanner *in) { return (int)scan_integer(in, 4); }

gint64 scan_size(scanner *in) { return scan_integer(in, in->binary ? in->size_width : 8); }

double scan_double(scanner *in) {
  double value = 0;
  if (!in->binary)
    return scan_word(in);
  scan_bytes(in, &value, sizeof value);
  return value;
}

gint64 scan_count(scanner *in, gint64 count, int numbers) {
  if (count < 0 || count > (in->end - in->at) / (2 * (gint64)numbers))
    scan_fail(in,
              "%" G_GINT64_FORMAT
              " items are announced, more than the rest of the file can hold; it is cut "
              "short or damaged",
              count);
  return in->failed ? 0 : count;
}
