#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

static rothe_status fail_to(const char *verb, const rothe_report *report, const char *name) {
  return rothe_fail(ROTHE_FAILED, "cannot %s %s/%s: %s", verb, report->directory, name,
                    g_strerror(errno));
}

static bool write_at(int descriptor, const char *bytes, size_t count, gint64 place) {
  for (size_t done = 0; done < count;) {
    const ssize_t written = pwrite(descriptor, bytes + done, count - done, place + (gint64)done);
    if (written < 0 && errno != EINTR)
      return false;
    done += MAX(written, 0);
  }
  return true;
}

rothe_status write_whole_file(const rothe_report *report, const char *name,
                              const GString *const *parts) {
  g_autofree char *path = g_build_filename(report->directory, name, NULL);
  g_autofree char *partial = g_strconcat(path, ".partial", NULL);
  const int descriptor = open(partial, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  bool written = descriptor >= 0;
  for (gint64 place = 0; written && *parts; place += (gint64)(*parts++)->len)
    written = write_at(descriptor, (*parts)->str, (*parts)->len, place);
  if (descriptor >= 0 && close(descriptor) == 0 && written && g_rename(partial, path) == 0)
    return ROTHE_OK;
  const rothe_status status = fail_to("write", report, name);
  (void)g_unlink(partial);
  return status;
}

rothe_status remove_file(const rothe_report *report, const char *name) {
  g_autofree char *path = g_build_filename(report->directory, name, NULL);
  return g_unlink(path) == 0 || errno == ENOENT ? ROTHE_OK : fail_to("remove", report, name);
}

void growing_file_init(growing_file *self, rothe_context *context, const char *name,
                       const char *ending) {
  *self = (growing_file){.context = context, .name = name, .ending = ending, .descriptor = -1};
  rothe_history_scalars(context, &self->length, sizeof self->length);
  rothe_history_added(context, name, &self->summary, sizeof self->summary);
}

static bool cut_back(const growing_file *self) {
  return ftruncate(self->descriptor, self->length) == 0 &&
         write_at(self->descriptor, self->ending, strlen(self->ending), self->length);
}

/* The checksum is FNV-1a. */
static text_summary summarize(text_summary summary, const char *text, size_t length) {
  for (size_t i = 0; i < length; i++) {
    summary.checksum = (summary.checksum ^ (guchar)text[i]) * 0x100000001B3U;
    summary.lines += text[i] == '\n';
  }
  return summary;
}

static rothe_status set_aside(const growing_file *self, const rothe_report *report,
                              const char *path) {
  g_autofree char *aside = g_strconcat(path, ".edited", NULL);
  for (int number = 2; g_file_test(aside, G_FILE_TEST_EXISTS); number++) {
    g_free(aside);
    aside = g_strdup_printf("%s.edited%d", path, number);
  }
  if (g_rename(path, aside) != 0)
    return fail_to("set aside", report, self->name);
  rothe_notice(
      self->context,
      "%s has been changed since the checkpoint; it is kept as %s, and a new one gets what "
      "follows",
      path, aside);
  return ROTHE_OK;
}

/* Finds how much of the file is the run's own, which is 0 if it must start again. */
static rothe_status examine(const growing_file *self, const rothe_report *report, const char *path,
                            const GString *heading, const GString *text, size_t *kept) {
  const size_t recorded = self->length, found = strnlen(text->str, MIN(text->len, recorded));
  const text_summary actual = summarize((text_summary){0}, text->str, found);
  const bool known = self->summary.lines > 0;
  const bool starts_well = strncmp(text->str, heading->str, MIN(heading->len, found)) == 0;
  *kept = found;
  if (found == recorded && (known ? actual.checksum == self->summary.checksum
                                  : starts_well && found > 0 && text->str[found - 1] == '\n'))
    return ROTHE_OK;
  if (found == recorded || !starts_well || (known && actual.lines >= self->summary.lines)) {
    *kept = 0;
    return set_aside(self, report, path);
  }
  while (*kept > 0 && text->str[*kept - 1] != '\n')
    --*kept;
  *kept = *kept < heading->len ? 0 : *kept;
  rothe_notice(self->context,
               "%s is %s; the run goes on, but the file lacks some of what came before", path,
               found > 0 ? "shorter than at the checkpoint" : "empty or gone");
  return ROTHE_OK;
}

/* Leaves in `text` the lines that stay. Returns whether any had to go. */
static bool drop_lines(const growing_file *self, GString *text) {
  g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);
  const size_t before = text->len;
  g_string_truncate(text, 0);
  for (char **line = lines; *line && line[1]; line++)
    if (self->still_holds(self, *line))
      g_string_append_c(g_string_append(text, *line), '\n');
  return text->len < before;
}

/* Gives the text that the file is to go on from, and leaves that at the file's start. */
static rothe_status take_up(const growing_file *self, const char *path, const GString *heading,
                            GString *text) {
  g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
  if (!file && g_file_test(path, G_FILE_TEST_EXISTS))
    return fail_to("continue", self->report, self->name);
  if (file && g_mapped_file_get_length(file) > 0)
    g_string_append_len(text, g_mapped_file_get_contents(file),
                        (gssize)g_mapped_file_get_length(file));
  size_t kept = 0;
  ROTHE_TRY(examine(self, self->report, path, heading, text, &kept));
  g_string_truncate(text, kept);
  if (!self->still_holds || !drop_lines(self, text))
    return ROTHE_OK;
  return write_whole_file(self->report, self->name, (const GString *[]){text, NULL});
}

rothe_status growing_file_open(growing_file *self, const rothe_report *report, GString *heading) {
  g_autofree char *path = g_build_filename(report->directory, self->name, NULL);
  g_autoptr(GString) text = g_string_new(NULL);
  const char *verb = report->resumed ? "continue" : "write";
  self->report = report;
  if (report->resumed)
    ROTHE_TRY(take_up(self, path, heading, text));
  self->descriptor = open(path, O_WRONLY | O_CLOEXEC | O_CREAT, 0666);
  self->length = (gint64)text->len;
  self->summary = summarize((text_summary){0}, text->str, text->len);
  if (self->descriptor < 0 || !cut_back(self))
    return fail_to(verb, report, self->name);
  if (text->len == 0)
    return growing_file_append(self, heading);
  g_string_truncate(heading, 0);
  return ROTHE_OK;
}

rothe_status growing_file_append(growing_file *self, GString *entry) {
  const size_t added = entry->len;
  const text_summary summary = summarize(self->summary, entry->str, added);
  g_string_append(entry, self->ending);
  const bool written = write_at(self->descriptor, entry->str, entry->len, self->length);
  g_string_truncate(entry, 0);
  if (written) {
    self->length += (gint64)added;
    self->summary = summary;
    return ROTHE_OK;
  }
  const rothe_status status = fail_to("write", self->report, self->name);
  (void)cut_back(self); /* half an entry would spoil the ones before it */
  return status;
}

void growing_file_close(const growing_file *self) {
  if (self->descriptor >= 0)
    close(self->descriptor);
}
