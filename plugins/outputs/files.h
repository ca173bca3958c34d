/* Writing the files of an output folder. */
#ifndef OUTPUTS_FILES_H
#define OUTPUTS_FILES_H

#include <glib.h>
#include <rothe/output.h>

/* Replaces a file in one go, so that a reader never sees half of it. */
rothe_status write_whole_file(const rothe_report *report, const char *name,
                              const GString *contents);

/* Fails with the path and the cause in errno. */
rothe_status fail_to_write(const rothe_report *report, const char *name);

/* A user's name as valid text for XML or HTML. The caller frees it. */
char *escape_markup(const char *name);

#endif
