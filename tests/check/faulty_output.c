/* Writes the time of each step at a place that follows from its number. */
#include "faulty.h"
#include <rothe/output.h>
#include <stdio.h>

typedef struct times {
  const char *fault;
  FILE *file;
} times;

static rothe_status begin(void *state, const rothe_report *report) {
  times *self = state;
  char path[4096];
  (void)snprintf(path, sizeof path, "%s/%s.bin", has(self, "stray") ? "." : report->directory,
                 has(self, "raw_name") ? report->field_names[0] : "times");
  self->file = fopen(path, report->resumed && !has(self, "truncates") ? "r+b" : "wb");
  return self->file || has(self, "silent") ? ROTHE_OK
                                           : rothe_fail(ROTHE_FAILED, "cannot write %s", path);
}

static rothe_status record(void *state, const rothe_record *step) {
  FILE *file = ((times *)state)->file;
  const bool written = !file || (fseek(file, step->step * (long)sizeof step->time, SEEK_SET) == 0 &&
                                 fwrite(&step->time, sizeof step->time, 1, file) == 1);
  return written ? ROTHE_OK : rothe_fail(ROTHE_FAILED, "cannot write a time");
}

static void destroy(void *state) {
  const times *self = state;
  if (self->file)
    (void)fclose(self->file);
}

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_output, ROTHE_OUTPUT, "faulty_output", times), .destroy = destroy},
    .begin = begin,
    .record = record};
