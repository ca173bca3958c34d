/* Two columns of a table, as loggers, spreadsheets and people save it. */
#ifndef TABLE_TABLE_H
#define TABLE_TABLE_H

#include <glib.h>
#include <rothe/status.h>
#include <stdbool.h>

/* Year, month, day, hour, minute, second, AM or PM, and zone. */
enum { MOST_ARGUMENT_COLUMNS = 8 };

/* By its name in the header, or else by its position from 1. */
typedef struct table_column {
  const char *name;
  int position;
} table_column;

/* All zero reads a file that has just one argument and one value in a row. */
typedef struct table_options {
  int arguments; /* how many columns hold the argument; that of the value follows them */
  table_column columns[MOST_ARGUMENT_COLUMNS + 1];

  /* For dates and times; each may be null or 0. */
  const char *origin, *format;
  double unit; /* in seconds */

  /* Null, or the further cells that mean no value, ended by null. Rows with none are skipped. */
  const char *const *missing;
} table_options;

/* Appends the points to two arrays of doubles, with ascending xs, and a line for each notice.
   Messages start with `name`. */
rothe_status table_read(GBytes *contents, const char *name, const table_options *options,
                        GString *notices, GArray *xs, GArray *ys);

#endif
