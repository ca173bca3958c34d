/* Finds how a table is laid out: its separator, its columns, and where its rows of data start. */
#ifndef TABLE_LAYOUT_H
#define TABLE_LAYOUT_H

#include "input/table/columns.h"

/* The start of a line, and its number. */
typedef struct text_place {
  const char *start;
  int line;
} text_place;

typedef struct table_layout {
  dialect style;
  columns chosen;
  text_place header; /* the row with the user's names, or the fullest near the data, or null */
  int header_width;  /* how many names it has */
  bool named;        /* some column was chosen by its name */
  text_place data;
} table_layout;

rothe_status find_layout(const table_source *source, table_layout *layout);

/* The names of the header, or an empty row. */
record header_names(const table_layout *layout);

#endif
