/* Which cells of a row hold the argument and the value, and what they say. */
#ifndef TABLE_COLUMNS_H
#define TABLE_COLUMNS_H

#include "input/table/source.h"
#include "input/table/stamps.h"

typedef struct columns {
  int count, argument[MOST_ARGUMENT_COLUMNS], value; /* from 0 */
  bool stamps;                                       /* the argument is a date or a time */
} columns;

/* From the first cell of the argument to its last, for messages. */
span argument_text(const record *row, const columns *chosen);

bool read_row_stamp(const table_source *source, const record *row, const columns *chosen,
                    stamp *result);

/* Whether the argument is a number, or a date or time, as `chosen` says. */
bool has_argument(const table_source *source, const record *row, const dialect *style,
                  const columns *chosen);

/* Sets `stamps` to what this row holds. False if its argument is neither. */
bool classify_argument(const table_source *source, const record *row, const dialect *style,
                       columns *chosen);

/* Takes the first two numbers, or a date and time and a number. False if the row has neither. */
bool guess_columns(const table_source *source, const record *row, const dialect *style,
                   columns *guess);

bool is_time_of_day(span cell);

#endif
