/* Turns the dates and times of a table into its argument. */
#include "input/table/points.h"

static const stamp *stamp_at(const GArray *stamps, guint k) {
  return &g_array_index(stamps, stamp, k);
}

static const table_point *point_at(const GArray *points, guint k) {
  return &g_array_index(points, table_point, k);
}

/* Leaves the orders in which every date exists. */
static rothe_status find_possible(const table_source *source, const table_layout *layout,
                                  const GArray *points, const GArray *stamps,
                                  bool possible[DATE_ORDERS]) {
  for (guint k = 0; k < stamps->len; k++) {
    const stamp *time = stamp_at(stamps, k);
    bool any = false;
    for (int order = 0; order < DATE_ORDERS; order++)
      any |= possible[order] &= time->days[order] > 0;
    const char *cause = !any ? "has its day, month and year in another order than the rows above"
                        : time->dated != stamp_at(stamps, 0)->dated
                            ? "and the first row do not both have a date"
                        : time->zoned != stamp_at(stamps, 0)->zoned
                            ? "and the first row do not both have a time zone"
                            : NULL;
    if (cause)
      return refuse_point(source, layout, point_at(points, k), cause);
  }
  return ROTHE_OK;
}

/* An origin without a zone is in that of the earliest row. */
static rothe_status read_origin(const table_source *source, const stamp *first, stamp *origin) {
  const table_options *options = source->options;
  g_autofree char *text = g_strstrip(plain_text(options->origin));
  const bool formatted =
      options->format && read_formatted_stamp(text, options->format, source->year, origin);
  const bool read = formatted || read_stamp(text, false, origin);
  const char *cause = !read                            ? "is not a date such as 2024-03-01 00:00"
                      : origin->dated && !first->dated ? "has a date, and the table only times"
                      : origin->zoned && !first->zoned ? "has a time zone, and the table has none"
                                                       : NULL;
  if (cause)
    return rothe_fail(ROTHE_INVALID, "%s: the origin '%s' %s", source->name, text, cause);
  for (int order = 0; !origin->dated && order < DATE_ORDERS; order++)
    origin->days[order] = first->days[order];
  origin->offset = origin->zoned ? origin->offset : first->offset;
  return ROTHE_OK;
}

static const stamp *earliest_end(const GArray *stamps, date_order order) {
  const stamp *first = stamp_at(stamps, 0), *last = stamp_at(stamps, stamps->len - 1);
  return seconds_between(first, last, order) < 0 ? last : first;
}

static bool shows_its_order(const GArray *stamps) {
  for (guint k = 0; k < stamps->len; k++)
    for (int order = 1; order < DATE_ORDERS; order++)
      if (stamp_at(stamps, k)->days[order] != stamp_at(stamps, k)->days[0])
        return false;
  return true;
}

static rothe_status set_arguments(const table_source *source, const GArray *stamps,
                                  date_order order, GArray *points) {
  const double unit = source->options->unit > 0 ? source->options->unit : 1;
  stamp origin = *earliest_end(stamps, order);
  if (source->options->origin)
    ROTHE_TRY(read_origin(source, earliest_end(stamps, order), &origin));
  const int other_day = origin.days[order == DAY_FIRST ? MONTH_FIRST : DAY_FIRST];
  const bool doubtful = other_day != 0 && other_day != origin.days[order];
  if (origin.days[order] == 0 || (doubtful && shows_its_order(stamps)))
    return rothe_fail(ROTHE_INVALID, "%s: write the origin '%s' as in 2024-03-01 00:00",
                      source->name, source->options->origin);
  for (guint k = 0; k < points->len; k++)
    g_array_index(points, table_point, k).x =
        seconds_between(&origin, stamp_at(stamps, k), order) / unit;
  return ROTHE_OK;
}

static bool same_arguments(const GArray *points, const double *xs) {
  for (guint k = 0; k < points->len; k++)
    if (point_at(points, k)->x != xs[k])
      return false;
  return true;
}

static rothe_status ask_for_format(const table_source *source, const table_layout *layout,
                                   const GArray *points, const bool sorted[DATE_ORDERS]) {
  const bool short_years = sorted[YEAR_FIRST];
  return refuse_point(source, layout, point_at(points, 0),
                      short_years
                          ? "does not show the order of day, month and year, nor do the "
                            "other rows; give format = \"%d/%m/%y\" or the like"
                          : "does not show whether the day or the month comes first, nor do "
                            "the other rows; give format = \"%d/%m/%Y\" or the like");
}

/* The order of day, month and year is the one in which all dates exist and the rows are sorted.
   Several may remain if they give the same arguments. */
rothe_status place_in_time(const table_source *source, const table_layout *layout, GArray *points,
                           const GArray *stamps) {
  bool possible[DATE_ORDERS] = {true, true, true}, sorted[DATE_ORDERS] = {false};
  ROTHE_TRY(find_possible(source, layout, points, stamps, possible));
  if (shows_its_order(stamps))
    return set_arguments(source, stamps, DAY_FIRST, points);
  g_autofree double *kept = g_new(double, points->len);
  int best = -1;
  guint longest = 0;
  bool differ = false;
  for (int order = 0; order < DATE_ORDERS; order++) {
    if (!possible[order] || set_arguments(source, stamps, order, points) != ROTHE_OK)
      continue;
    const guint fault = first_out_of_order(points), reach = fault ? fault : points->len;
    sorted[order] = !fault;
    differ |= !fault && longest == points->len && !same_arguments(points, kept);
    if (reach <= longest)
      continue;
    best = order;
    longest = reach;
    for (guint k = 0; k < points->len; k++)
      kept[k] = point_at(points, k)->x;
  }
  if (best < 0)
    return ROTHE_INVALID; /* for the origin, whose fault is recorded */
  return differ ? ask_for_format(source, layout, points, sorted)
                : set_arguments(source, stamps, best, points);
}
