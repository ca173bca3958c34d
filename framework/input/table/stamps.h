/* Dates and times of day, read without regard to the locale or the time zone of the process. */
#ifndef TABLE_STAMPS_H
#define TABLE_STAMPS_H

#include <stdbool.h>

typedef enum date_order { DAY_FIRST, MONTH_FIRST, YEAR_FIRST, DATE_ORDERS } date_order;

typedef struct stamp {
  double seconds;        /* since midnight, by the stamp's own clock */
  int days[DATE_ORDERS]; /* GLib's number of the day in each reading, or 0 where there is none */
  int offset;            /* of the zone, in seconds east of Greenwich */
  bool dated, timed, zoned;
} stamp;

/* Reads the usual spellings. With `joined` the text comes from several columns, so that bare
   numbers may be a year, month, day, hour, minute and second. */
bool read_stamp(const char *text, bool joined, stamp *result);

/* Reads by a format of strptime's. The time of day, or its seconds and zone, may be in only one of
   the text and the format. `year` stands in if the format has none. */
bool read_formatted_stamp(const char *text, const char *format, int year, stamp *result);

/* The first % of a format that is not understood, or null. */
const char *unknown_conversion(const char *format);

/* From `origin` to `end`. */
double seconds_between(const stamp *origin, const stamp *end, date_order order);

#endif
