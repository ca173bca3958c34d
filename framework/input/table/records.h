/* Splits the text of a table into rows and cells, as RFC 4180 does and as people do. */
#ifndef TABLE_RECORDS_H
#define TABLE_RECORDS_H

#include <glib.h>
#include <stdbool.h>

/* Stands for the no-break and thin spaces, which are blanks that never divide cells. */
#define FIXED_SPACE '\x1F'

/* A piece of the text, without quotes or blanks around it. */
typedef struct span {
  const char *start, *end;
} span;

static inline bool is_empty(span cell) { return cell.start == cell.end; }

static inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == FIXED_SPACE; }

typedef struct dialect {
  char separator;   /* a space stands for any run of blanks; then the rest applies: */
  int gap;          /* the least length of a run that divides cells */
  int header_gap;   /* the same between names */
  bool joins_times; /* a time of day stays in the cell of its date */
  span unit;        /* that may follow a number, as in 4.5 °C; for any separator */
} dialect;

/* One row, which is one line unless a quoted cell holds a line break. */
typedef struct record {
  span line;    /* the first one */
  int number;   /* of that line, from 1 */
  bool comment; /* it starts with #; the cells are what follows that */
  GArray *cells;
  const char *next;
  int next_number;
} record;

/* Valid UTF-8 with plain minus signs. Stray bytes are taken as Windows-1252. Caller frees. */
char *plain_text(const char *text);

/* A record that stands before the line with this number. */
record record_before(const char *line, int number);
void record_clear(record *row);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(record, record_clear)

/* Moves on to the next row that has any cell filled. False at the end. */
bool record_next(record *row, const dialect *style);

/* Splits a row again as a header, whose names may hold # and units in brackets. */
void record_split_names(record *names, const record *row, const dialect *style);

/* Empty beyond the last one. */
span cell_at(const record *row, int column);

/* The start of a piece of text, for a message. Caller frees. */
char *excerpt(span text);

#endif
