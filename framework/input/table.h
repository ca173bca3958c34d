/* Tables of two columns, as spreadsheets and people save them. */
#ifndef INPUT_TABLE_H
#define INPUT_TABLE_H

#include <glib.h>
#include <rothe/status.h>

/* Appends the points to two arrays of doubles, with ascending xs. `columns` counts from 1, or is
   {0, 0} for a file that has just two columns of numbers. Messages start with `name`. */
rothe_status table_parse(GBytes *contents, const char *name, const int columns[2], GArray *xs,
                         GArray *ys);

#endif
