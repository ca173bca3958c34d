#include "input/table/table.h"

#include "base/memory.h"
#include "input/table/numbers.h"
#include "input/table/points.h"
#include "input/text.h"
#include <math.h>
#include <string.h>

static const table_point *point_at(const GArray *points, guint k) {
  return &g_array_index(points, table_point, k);
}

/* That of the origin, or else one without a 29 February, which is then refused and not lost. */
static int year_for_formats(const table_options *options) {
  enum { COMMON_YEAR = 2001 };
  stamp origin;
  if (!options->origin || !read_stamp(options->origin, false, &origin) || !origin.dated ||
      origin.days[YEAR_FIRST] == 0)
    return COMMON_YEAR;
  GDate date;
  g_date_clear(&date, 1);
  g_date_set_julian(&date, origin.days[YEAR_FIRST]);
  return g_date_get_year(&date);
}

/* A filler stands apart from the measurements: below them all, or far above. */
static void notice_fillers(const table_source *source, const GArray *points) {
  double least = INFINITY, most = -INFINITY, lowest = INFINITY, highest = -INFINITY;
  for (guint k = 0; k < points->len; k++) {
    lowest = fmin(lowest, point_at(points, k)->y);
    highest = fmax(highest, point_at(points, k)->y);
  }
  const bool low = lowest < 0 && is_customary_filler(lowest), high = is_customary_filler(highest);
  for (guint k = 0; (low || high) && k < points->len; k++) {
    const double y = point_at(points, k)->y;
    if (!(low && y == lowest) && !(high && y == highest)) {
      least = fmin(least, y);
      most = fmax(most, y);
    }
  }
  for (guint k = 0; (low || high) && k < points->len; k++) {
    const double y = point_at(points, k)->y, reach = fmax(most - least, fabs(most) / 2);
    const bool apart = y < 0 ? y < 2 * fmin(least, 0) : least <= most && y > most + reach;
    if (apart && ((low && y == lowest) || (high && y == highest))) {
      char digits[G_ASCII_DTOSTR_BUF_SIZE];
      g_ascii_formatd(digits, sizeof digits, "%.15g", y);
      notice_text(source, point_at(points, k)->place.line, (span){0},
                  "%s is used as a value; if it means that there is none, say missing = %s", digits,
                  digits);
      return;
    }
  }
}

/* Dates that repeat would be jumps, where the next column has their times. */
static void notice_unused_times(const table_source *source, const table_layout *layout,
                                const GArray *stamps) {
  g_auto(record) row = record_before(layout->data.start, layout->data.line);
  const int date = layout->chosen.argument[layout->chosen.count - 1];
  if (record_next(&row, &layout->style) && !g_array_index(stamps, stamp, 0).timed &&
      is_time_of_day(cell_at(&row, date + 1)))
    notice_text(source, row.number, cell_at(&row, date + 1),
                "is not used; to add it to the date, say columns = { { %d, %d }, %d }", date + 1,
                date + 2, layout->chosen.value + 1);
}

/* A spreadsheet counts days from the end of 1899, and may save a date as that number. */
static void notice_serial_dates(const table_source *source, const table_layout *layout,
                                const GArray *points) {
  enum { YEAR_1990 = 32874, YEAR_2050 = 54789 };
  g_auto(record) names = header_names(layout);
  g_autofree char *name = excerpt(cell_at(&names, layout->chosen.argument[0]));
  const double first = point_at(points, 0)->x, last = point_at(points, points->len - 1)->x;
  if (fmin(first, last) >= YEAR_1990 && fmax(first, last) <= YEAR_2050 &&
      g_regex_match_simple("dat[eu]|time|zeit", name, G_REGEX_CASELESS, 0))
    notice_text(source, layout->data.line, (span){0},
                "the arguments look like a spreadsheet's dates, in days since 1899, and are used "
                "as they are");
}

static rothe_status find_arguments(const table_source *source, const table_layout *layout,
                                   GArray *points, const GArray *stamps) {
  const table_options *options = source->options;
  if (layout->chosen.stamps) {
    ROTHE_TRY(place_in_time(source, layout, points, stamps));
    notice_unused_times(source, layout, stamps);
  } else if (options->origin || options->unit > 0) {
    return refuse_point(source, layout, point_at(points, 0),
                        "is a plain number, and `origin` and `unit` are for dates and times; give "
                        "a `format` if it is one, such as \"%s\" for seconds since 1970");
  } else {
    notice_serial_dates(source, layout, points);
  }
  const guint fault = first_out_of_order(points);
  if (fault == 0)
    return ROTHE_OK;
  const stamp *time = layout->chosen.stamps ? &g_array_index(stamps, stamp, fault) : NULL;
  return refuse_point(source, layout, point_at(points, fault),
                      time && !time->dated
                          ? "is out of order; past midnight, times need their dates"
                      : time && !time->zoned
                          ? "is out of order; sort the rows by this column, or, if the clock was "
                            "put back from summer time, save the times with their zones"
                          : "is out of order; sort the rows by this column");
}

static void append_ascending(const GArray *points, GArray *xs, GArray *ys) {
  const bool descending = point_at(points, points->len - 1)->x < point_at(points, 0)->x;
  for (guint k = 0; k < points->len; k++) {
    const table_point *point = point_at(points, descending ? points->len - 1 - k : k);
    if (!isnan(point->y)) {
      g_array_append_val(xs, point->x);
      g_array_append_val(ys, point->y);
    }
  }
}

static rothe_status read_plain_text(GBytes *contents, const char *name, char **text) {
  gsize size = 0;
  const char *data = g_bytes_get_data(contents, &size);
  if (size > 4 && (memcmp(data, "PK\3\4", 4) == 0 || memcmp(data, "\xD0\xCF\x11\xE0", 4) == 0))
    return rothe_fail(ROTHE_INVALID, "%s is a workbook or an archive; save the table as CSV", name);
  g_autofree char *decoded = NULL;
  ROTHE_TRY(decode_text(contents, name, &decoded));
  if (!decoded[strspn(decoded, " \t\n")])
    return rothe_fail(ROTHE_INVALID, "%s:1: the file is empty, so no row has two numbers", name);
  *text = plain_text(decoded);
  return ROTHE_OK;
}

rothe_status table_read(GBytes *contents, const char *name, const table_options *options,
                        GString *notices, GArray *xs, GArray *ys) {
  BUILDING("a table");
  const char *unknown = options->format ? unknown_conversion(options->format) : NULL;
  if (unknown)
    return rothe_fail(ROTHE_INVALID,
                      "%s: the format has '%.2s', which is not known; the usual fields are %%Y or "
                      "%%y, %%m or %%b, %%d, %%H or %%I with %%p, %%M, %%S and %%z",
                      name, unknown);
  g_autofree char *text = NULL;
  ROTHE_TRY(read_plain_text(contents, name, &text));
  const table_source source = {name, text, options, year_for_formats(options), notices};
  g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(table_point));
  g_autoptr(GArray) stamps = g_array_new(FALSE, FALSE, sizeof(stamp));
  table_layout layout;
  ROTHE_TRY(find_layout(&source, &layout));
  ROTHE_TRY(read_rows(&source, &layout, points, stamps));
  if (points->len > 0) {
    ROTHE_TRY(find_arguments(&source, &layout, points, stamps));
    append_ascending(points, xs, ys);
  }
  if (xs->len == 0)
    return refuse_text(&source, layout.data.line, (span){0}, "every value is missing");
  notice_fillers(&source, points);
  return ROTHE_OK;
}
