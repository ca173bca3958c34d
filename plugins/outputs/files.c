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
  *self = (growing_file){.name = name, .ending = ending};
  rothe_history_scalars(context, &self->length, sizeof self->length);
}

static bool cut_back(const growing_file *self) {
  return ftruncate(self->descriptor, self->length) == 0 &&
         write_at(self->descriptor, self->ending, strlen(self->ending), self->length);
}

rothe_status growing_file_open(growing_file *self, const rothe_report *report, GString *heading) {
  g_autofree char *path = g_build_filename(report->directory, self->name, NULL);
  const char *verb = report->resumed ? "continue" : "write";
  self->descriptor =
      open(path, O_WRONLY | O_CLOEXEC | (report->resumed ? 0 : O_CREAT | O_TRUNC), 0666);
  if (self->descriptor < 0)
    return fail_to(verb, report, self->name);
  self->report = report;
  if (!report->resumed) {
    self->length = 0;
    return growing_file_append(self, heading);
  }
  g_string_truncate(heading, 0);
  if (lseek(self->descriptor, 0, SEEK_END) < self->length)
    return rothe_fail(ROTHE_FAILED, "cannot continue %s: it is shorter than at the checkpoint",
                      path);
  return cut_back(self) ? ROTHE_OK : fail_to(verb, report, self->name);
}

rothe_status growing_file_append(growing_file *self, GString *entry) {
  const size_t added = entry->len;
  g_string_append(entry, self->ending);
  const bool written = write_at(self->descriptor, entry->str, entry->len, self->length);
  g_string_truncate(entry, 0);
  if (written) {
    self->length += (gint64)added;
    return ROTHE_OK;
  }
  const rothe_status status = fail_to("write", self->report, self->name);
  (void)cut_back(self); /* half an entry would spoil the ones before it */
  return status;
}

void growing_file_close(const growing_file *self) {
  if (self->report)
    close(self->descriptor);
}
