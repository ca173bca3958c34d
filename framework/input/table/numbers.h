/* Numbers as they are written in tables. */
#ifndef TABLE_NUMBERS_H
#define TABLE_NUMBERS_H

#include "input/table/records.h"

typedef struct number {
  double value;
  char mark;     /* '.' or ',' where one was taken as the decimal mark, or 0 */
  bool doubtful; /* the mark could also part thousands, as in 1,234 */
} number;

/* Reads a finite number. Thousands may be parted by the other mark if there is a decimal one, by
   apostrophes, by no-break spaces, and by plain ones where `style` leaves no doubt. */
bool read_number(span cell, const dialect *style, number *result);
bool is_number(span cell, const dialect *style);

/* What follows a number and a blank in the cell, or nothing. */
span unit_after_number(span cell, const dialect *style);

/* Whether it starts with a digit, after any sign. */
bool looks_numeric(span cell);

bool has_digit(span cell);

/* Whether it is empty or one of the usual words for no value: NaN, n/a, #N/A, a dash. */
bool says_missing(span cell);

/* Whether loggers and archives use this number for no value, as they do -9999. */
bool is_customary_filler(double value);

#endif
