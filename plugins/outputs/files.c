#include "files.h"

#include <errno.h>
#include <glib/gstdio.h>

rothe_status fail_to_write(const rothe_report *report, const char *name) {
  return rothe_fail(ROTHE_FAILED, "cannot write %s/%s: %s", report->directory, name,
                    g_strerror(errno));
}

rothe_status write_whole_file(const rothe_report *report, const char *name,
                              const GString *contents) {
  g_autofree char *path = g_build_filename(report->directory, name, NULL);
  g_autofree char *partial = g_strconcat(path, ".partial", NULL);
  FILE *file = fopen(partial, "wb");
  bool written = file && fwrite(contents->str, 1, contents->len, file) == contents->len;
  written = file && fclose(file) == 0 && written && g_rename(partial, path) == 0;
  if (written)
    return ROTHE_OK;
  const rothe_status status = fail_to_write(report, name);
  (void)g_remove(partial);
  return status;
}

char *escape_markup(const char *name) {
  g_autofree char *valid = g_utf8_make_valid(name, -1);
  for (char *c = valid; *c; c++)
    if (g_ascii_iscntrl(*c))
      *c = ' ';
  return g_markup_escape_text(valid, -1);
}
