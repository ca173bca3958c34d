/* The rows of a table once they are read, and what is made of them. */
#ifndef TABLE_POINTS_H
#define TABLE_POINTS_H

#include "input/table/layout.h"

typedef struct table_point {
  double x, y; /* y is NaN where it is missing */
  text_place place;
} table_point;

/* Appends a table_point for each row. If the argument is a date or time, its x is not yet set, and
   a stamp is appended too. */
rothe_status read_rows(const table_source *source, const table_layout *layout, GArray *points,
                       GArray *stamps);

/* Sets each x from its stamp. */
rothe_status place_in_time(const table_source *source, const table_layout *layout, GArray *points,
                           const GArray *stamps);

/* The first point that turns against the direction of those before it, or 0. */
guint first_out_of_order(const GArray *points);

/* Refuses the argument of a point. */
rothe_status refuse_point(const table_source *source, const table_layout *layout,
                          const table_point *point, const char *cause);

#endif
