/* Files as people save them. */
#ifndef INPUT_TEXT_H
#define INPUT_TEXT_H

#include <glib.h>
#include <rothe/status.h>

/* The contents of a file, with a zero byte after them. */
rothe_status read_file(const char *path, GBytes **contents);

/* The text with a zero byte after it: UTF-16 and UTF-32 become UTF-8, a byte-order mark goes, and
   every line ends in \n. Other bytes stay as they are. The caller frees it. */
rothe_status decode_text(GBytes *contents, const char *name, char **text);

rothe_status read_text(const char *path, char **text);

#endif
