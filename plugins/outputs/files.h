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

/* Of the text so far. No lines means that it is not known. */
typedef struct text_summary {
  guint64 checksum, lines;
} text_summary;

/* A file that grows by whole lines and always ends with the same text. */
typedef struct growing_file {
  const rothe_context *context;
  const rothe_report *report; /* null until the file is opened */
  const char *name, *ending;
  int descriptor;
  /* Optional. In a resumed run: whether a line may stay. It tells the user if not. */
  bool (*still_holds)(const struct growing_file *self, const char *line);

  /* Its history, both without the ending. */
  gint64 length;
  text_summary summary;
} growing_file;

/* Call it from `create`. */
void growing_file_init(growing_file *self, rothe_context *context, const char *name,
                       const char *ending);
/* Starts the file with `heading`, or cuts it back to its recorded length if the run is resumed.
   Then one that is too short goes on from its last whole line, and one that was edited is set
   aside; both get a notice. */
rothe_status growing_file_open(growing_file *self, const rothe_report *report, GString *heading);
/* Leaves `entry` empty, ready for the next one. */
rothe_status growing_file_append(growing_file *self, GString *entry);
void growing_file_close(const growing_file *self);

#endif
