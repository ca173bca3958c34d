#include "input/table/source.h"

static char *located(const table_source *source, int line, span text, const char *format,
                     va_list arguments) ROTHE_PRINTF(4, 0);
static char *located(const table_source *source, int line, span text, const char *format,
                     va_list arguments) {
  g_autofree char *cause = g_strdup_vprintf(format, arguments);
  g_autofree char *shown = text.start ? excerpt(text) : NULL;
  return shown ? g_strdup_printf("%s:%d: '%s' %s", source->name, line, shown, cause)
               : g_strdup_printf("%s:%d: %s", source->name, line, cause);
}

rothe_status refuse_text(const table_source *source, int line, span text, const char *cause, ...) {
  va_list arguments;
  va_start(arguments, cause);
  g_autofree char *message = located(source, line, text, cause, arguments);
  va_end(arguments);
  return rothe_fail(ROTHE_INVALID, "%s", message);
}

void notice_text(const table_source *source, int line, span text, const char *cause, ...) {
  va_list arguments;
  va_start(arguments, cause);
  g_autofree char *message = located(source, line, text, cause, arguments);
  va_end(arguments);
  g_string_append_printf(source->notices, "%s\n", message);
}
