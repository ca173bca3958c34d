#include "input/table/points.h"

guint first_out_of_order(const GArray *points) {
  const table_point *all = (const table_point *)points->data;
  double direction = 0;
  for (guint k = 1; k < points->len; k++) {
    const double change = all[k].x - all[k - 1].x;
    if (change != 0 && direction != 0 && (change < 0) != (direction < 0))
      return k;
    direction = direction != 0 ? direction : change;
  }
  return 0;
}

rothe_status refuse_point(const table_source *source, const table_layout *layout,
                          const table_point *point, const char *cause) {
  g_auto(record) row = record_before(point->place.start, point->place.line);
  record_next(&row, &layout->style);
  return refuse_text(source, row.number, argument_text(&row, &layout->chosen), "%s", cause);
}
