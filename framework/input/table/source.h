/* What the parts of the table reader share: the file, the user's wishes, and the messages. */
#ifndef TABLE_SOURCE_H
#define TABLE_SOURCE_H

#include "input/table/records.h"
#include "input/table/table.h"

typedef struct table_source {
  const char *name, *text;
  const table_options *options;
  int year; /* for a format that has none */
  GString *notices;
} table_source;

/* Each gives "NAME:LINE: 'text' cause", or leaves out a text that has no start. */
rothe_status refuse_text(const table_source *source, int line, span text, const char *cause, ...)
    ROTHE_PRINTF(4, 5);
void notice_text(const table_source *source, int line, span text, const char *cause, ...)
    ROTHE_PRINTF(4, 5);

#endif
