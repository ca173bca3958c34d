/* Writing the files of an output folder. A failure names the path and the cause. */
#ifndef OUTPUTS_FILES_H
#define OUTPUTS_FILES_H

#include <glib.h>
#include <rothe/output.h>

/* Replaces a file in one go, so that a reader never sees half of it. `parts` ends with null. */
rothe_status write_whole_file(const rothe_report *report, const char *name,
                              const GString *const *parts);

/* It is no failure if there is no such file. */
rothe_status remove_file(const rothe_report *report, const char *name);

/* A file that grows by whole entries and always ends with the same text. */
typedef struct growing_file {
  const rothe_report *report; /* null unless the file is open */
  const char *name, *ending;
  int descriptor;
  gint64 length; /* without the ending; this is all of its history */
} growing_file;

/* Call it from `create`. */
void growing_file_init(growing_file *self, rothe_context *context, const char *name,
                       const char *ending);
/* Starts the file with `heading`, or cuts it back to its recorded length if the run is resumed. */
rothe_status growing_file_open(growing_file *self, const rothe_report *report, GString *heading);
/* Leaves `entry` empty, ready for the next one. */
rothe_status growing_file_append(growing_file *self, GString *entry);
void growing_file_close(const growing_file *self);

#endif
