/* Each dialect is tried on the first lines, and the one that finds the most rows of data wins. */
#include "input/table/layout.h"

#include "input/table/names.h"
#include "input/table/numbers.h"
#include <string.h>

enum { FIRST_WINDOW = 200, WINDOW_GROWTH = 50 }; /* lines; it grows while it holds no data */

/* In the order of preference. Only a header can show that the last four are right. */
static const dialect dialects[] = {{.separator = ';'},
                                   {.separator = '\t'},
                                   {.separator = '|'},
                                   {.separator = ','},
                                   {' ', .gap = 1, .header_gap = 1},
                                   {' ', .gap = 1, .header_gap = 2},
                                   {' ', .gap = 2, .header_gap = 2},
                                   {' ', .gap = 1, .header_gap = 1, .joins_times = true},
                                   {' ', .gap = 1, .header_gap = 2, .joins_times = true}};

typedef struct survey {
  table_layout layout;
  int whole_rows, half_rows; /* with both an argument and a value, or with one of them */
  int compact_dates;         /* whole rows whose argument is a number such as 20240301 */
  int least_filled, most_filled;
  span unit;         /* that follows the value in the last half row */
  bool cut_short;    /* by the window */
  name_match rivals; /* of a name that two columns have */
} survey;

static text_place place_of(const record *row) { return (text_place){row->line.start, row->number}; }

static bool uses_names(const table_options *options) {
  for (int k = 0; k <= options->arguments; k++)
    if (options->columns[k].name)
      return true;
  return false;
}

record header_names(const table_layout *layout) {
  record names = record_before("", 0);
  g_auto(record) row = record_before(layout->header.start, layout->header.line);
  if (layout->header.start && record_next(&row, &layout->style))
    record_split_names(&names, &row, &layout->style);
  return names;
}

static int count_filled(const record *row) {
  int filled = 0;
  for (int column = 0; column < (int)row->cells->len; column++)
    filled += !is_empty(cell_at(row, column));
  return filled;
}

/* Sets the user's columns. Returns the worst match of a name, or one that has a rival. */
static name_match choose_columns(const table_options *options, const record *names,
                                 const record *above, columns *chosen) {
  name_match worst = {.rival = -1};
  *chosen = (columns){.count = options->arguments};
  for (int k = 0; k <= options->arguments && worst.distance < NO_MATCH; k++) {
    const table_column *wanted = &options->columns[k];
    const name_match match = wanted->name ? match_name(wanted->name, names, above)
                                          : (name_match){wanted->position - 1, -1, 0};
    *(k < options->arguments ? &chosen->argument[k] : &chosen->value) = match.column;
    const int distance = MAX(worst.distance, match.distance);
    worst = match.rival >= 0 ? match : worst;
    worst.distance = distance;
  }
  return worst;
}

static bool is_whole_row(const table_source *source, const record *row, const dialect *style,
                         columns *chosen) {
  return is_number(cell_at(row, chosen->value), style) &&
         classify_argument(source, row, style, chosen);
}

/* The header is the last row above the data that matches the names best. */
static void find_header(const table_source *source, int window, survey *found) {
  table_layout *layout = &found->layout;
  g_auto(record) row = record_before(source->text, 1);
  g_auto(record) names = record_before("", 0);
  g_auto(record) above = record_before("", 0);
  int distance = NO_MATCH - 1;
  while (record_next(&row, &layout->style) && !(found->cut_short = row.number > window)) {
    if (layout->named && !row.comment &&
        is_whole_row(source, &row, &layout->style, &layout->chosen))
      return;
    const record former = above;
    above = names;
    names = former;
    record_split_names(&names, &row, &layout->style);
    const bool aligned = layout->style.separator != ' ' || above.cells->len == names.cells->len;
    columns chosen;
    const name_match worst =
        choose_columns(source->options, &names, aligned ? &above : NULL, &chosen);
    if (worst.distance <= distance && names.cells->len > 1) {
      distance = worst.distance;
      found->rivals = worst;
      *layout =
          (table_layout){layout->style,         chosen,        place_of(&row),
                         (int)names.cells->len, .named = true, .data = {row.next, row.next_number}};
    }
  }
}

/* "0,5;1,5" also holds numbers between its commas, and "1 May,5" between its blanks. */
static bool has_stronger_separator(const record *row, const dialect *style) {
  for (const dialect *other = dialects; other->separator != style->separator; other++)
    for (int column = 0; other->separator != ' ' && column < (int)row->cells->len; column++) {
      const span cell = cell_at(row, column);
      const char *at = memchr(cell.start, other->separator, cell.end - cell.start);
      if (at && looks_numeric((span){at + 1, cell.end}) && !is_number(cell, style) &&
          (looks_numeric(cell) || style->separator == ' ') && !is_time_of_day(cell))
        return true;
    }
  return false;
}

/* Between blanks, only equal counts show that the names stand above their columns. */
static bool fits_header(const table_layout *layout, const record *row) {
  return !layout->named || layout->style.separator != ' ' ||
         (int)row->cells->len == layout->header_width;
}

static void count_whole_row(const table_source *source, const record *row, columns chosen,
                            survey *found) {
  const int filled = count_filled(row);
  const bool numeric = !chosen.stamps;
  chosen.stamps = true;
  found->compact_dates += numeric && has_argument(source, row, &found->layout.style, &chosen);
  found->least_filled = found->whole_rows++ ? MIN(found->least_filled, filled) : filled;
  found->most_filled = MAX(found->most_filled, filled);
}

/* The columns are those of the middle row, since titles and totals may look like data too. */
static survey survey_dialect(const table_source *source, const dialect *style, int window) {
  const table_options *options = source->options;
  survey found = {.layout = {.style = *style, .data = {source->text, 1}}, .rivals.rival = -1};
  if (uses_names(options))
    find_header(source, window, &found);
  else if (options->arguments > 0)
    choose_columns(options, NULL, NULL, &found.layout.chosen);
  if (uses_names(options) && !found.layout.named)
    return found;
  g_autoptr(GArray) whole = g_array_new(FALSE, FALSE, sizeof(columns));
  g_auto(record) row = record_before(found.layout.data.start, found.layout.data.line);
  while (record_next(&row, style) && !(found.cut_short = row.number > window)) {
    columns chosen = found.layout.chosen;
    if (row.comment || row.cells->len < 2 || has_stronger_separator(&row, style))
      continue;
    if (fits_header(&found.layout, &row) &&
        (options->arguments > 0 ? is_whole_row(source, &row, style, &chosen)
                                : guess_columns(source, &row, style, &chosen))) {
      count_whole_row(source, &row, chosen, &found);
      g_array_append_val(whole, chosen);
    } else if (options->arguments > 0 && (classify_argument(source, &row, style, &chosen) ||
                                          is_number(cell_at(&row, chosen.value), style))) {
      found.half_rows++;
      found.layout.chosen = chosen;
      if (has_argument(source, &row, style, &chosen))
        found.unit = unit_after_number(cell_at(&row, chosen.value), style);
    }
  }
  if (whole->len > 0)
    found.layout.chosen = g_array_index(whole, columns, whole->len / 2);
  return found;
}

static bool is_better(const survey *a, const survey *b) {
  if (a->whole_rows != b->whole_rows)
    return a->whole_rows > b->whole_rows;
  return a->half_rows != b->half_rows ? a->half_rows > b->half_rows
                                      : a->layout.named && !b->layout.named;
}

/* A row above the data that is half a point is more likely a slip than a header. */
static rothe_status check_above(const table_source *source, const table_layout *layout,
                                text_place above) {
  g_auto(record) row = record_before(above.start, above.line);
  if (!above.start || !record_next(&row, &layout->style))
    return ROTHE_OK;
  const span x = argument_text(&row, &layout->chosen), y = cell_at(&row, layout->chosen.value);
  const bool value = is_number(y, &layout->style);
  if (source->options->missing && says_missing(x))
    return ROTHE_OK;
  if (value && !has_digit(x) && !says_missing(x) && *x.start != '#')
    notice_text(source, row.number, row.line, "is taken as a header, though it holds a number");
  else if (value || (!layout->chosen.stamps && looks_numeric(x) && looks_numeric(y)))
    return refuse_text(source, row.number, row.line, "is neither a header nor %s",
                       layout->chosen.stamps ? "a date and a number" : "two numbers");
  return ROTHE_OK;
}

static void consider_as_header(const record *row, table_layout *layout) {
  enum { HEADER_ROWS = 3 }; /* of names, units and the like */
  g_auto(record) names = record_before("", 0);
  g_auto(record) former = header_names(layout);
  record_split_names(&names, row, &layout->style);
  if (layout->named)
    return;
  if (count_filled(&names) > count_filled(&former) ||
      row->number >= layout->header.line + HEADER_ROWS) {
    layout->header = place_of(row);
    layout->header_width = (int)names.cells->len;
  }
}

/* The data start with the first whole row, or with the rows just above it that lack only a value.
   If no row is whole, they start with the first that is half so, which is then refused. */
static rothe_status find_data(const table_source *source, bool any_whole, table_layout *layout) {
  g_auto(record) row = record_before(layout->data.start, layout->data.line);
  text_place first = {0}, above = {0};
  while (record_next(&row, &layout->style)) {
    const bool argument = has_argument(source, &row, &layout->style, &layout->chosen);
    const bool value = is_number(cell_at(&row, layout->chosen.value), &layout->style);
    if (!argument && (any_whole || !value)) {
      consider_as_header(&row, layout);
      first = row.comment ? first : (text_place){0};
      above = row.comment ? above : place_of(&row);
    } else if (!row.comment) {
      first = first.start ? first : place_of(&row);
      if (value || !any_whole)
        break;
    }
  }
  layout->data = first.start ? first : (text_place){row.next, row.next_number};
  return check_above(source, layout, above);
}

/* Runs of tabs only pad the columns if all rows, the header too, have as many cells filled.
   Otherwise they hold empty cells, and reading them as one blank would shift the columns. */
static bool tabs_pad(const table_source *source, const survey *blanks) {
  table_layout layout = blanks->layout;
  g_autoptr(GString) unheard = g_string_new(NULL);
  table_source quiet = *source;
  quiet.notices = unheard;
  (void)find_data(&quiet, true, &layout);
  layout.style = (dialect){.separator = '\t'};
  g_auto(record) names = header_names(&layout);
  return blanks->least_filled == blanks->most_filled && count_filled(&names) <= blanks->most_filled;
}

static survey best_survey(const table_source *source, int window) {
  survey best = {.rivals.rival = -1};
  bool cut_short = false, tabbed = false;
  for (size_t k = 0; k < G_N_ELEMENTS(dialects); k++) {
    const dialect *style = &dialects[k];
    if (!uses_names(source->options) && (style->header_gap > 1 || style->joins_times))
      continue;
    survey found = survey_dialect(source, style, window);
    if (found.whole_rows == 0 && !is_empty(found.unit)) {
      dialect with_unit = *style;
      with_unit.unit = found.unit;
      found = survey_dialect(source, &with_unit, window);
    }
    cut_short |= found.cut_short;
    tabbed |= style->separator == '\t' && found.whole_rows + found.half_rows > 0;
    if (is_better(&found, &best) &&
        !(style->separator == ' ' && tabbed && !tabs_pad(source, &found)))
      best = found;
  }
  best.cut_short = cut_short;
  return best;
}

/* The header of a table whose columns are not known: the fullest row above the first numbers. */
static record likely_header(const table_source *source) {
  record fullest = record_before("", 0);
  for (const dialect *style = dialects; style->header_gap <= 1; style++) {
    g_auto(record) row = record_before(source->text, 1);
    g_auto(record) names = record_before("", 0);
    while ((style->separator != ' ' || count_filled(&fullest) < 2) && record_next(&row, style) &&
           row.number <= FIRST_WINDOW) {
      bool numbers = false;
      for (int column = 0; column < (int)row.cells->len; column++)
        numbers |= is_number(cell_at(&row, column), style) ||
                   (looks_numeric(cell_at(&row, column)) && column == 0);
      record_split_names(&names, &row, style);
      if (!numbers && count_filled(&names) > count_filled(&fullest))
        record_split_names(&fullest, &row, style);
    }
  }
  return fullest;
}

static rothe_status refuse_names(const table_source *source) {
  g_auto(record) names = likely_header(source);
  g_autofree char *list = list_names(&names);
  const table_column *wanted = source->options->columns;
  for (int k = 0; k < source->options->arguments; k++)
    if (!wanted->name || match_name(wanted->name, &names, NULL).distance < NO_MATCH)
      wanted++;
  return refuse_text(source, MAX(names.number, 1), (span){0}, "no column is named '%s'; %s%s",
                     wanted->name ? wanted->name : "",
                     *list ? "the header has " : "the table has no header, so give positions",
                     list);
}

static rothe_status refuse_no_rows(const table_source *source, const table_layout *layout) {
  const table_options *options = source->options;
  if (uses_names(options) && !layout->named)
    return refuse_names(source);
  if (layout->named)
    return refuse_text(source, layout->header.line, (span){0}, "no row of data follows the header");
  return refuse_text(source, 1, (span){0},
                     "no row has two numbers, or a date%s and a number, %s; units in cells are not "
                     "read, and dates in an unusual form need `format`",
                     options->format ? " in this format" : "",
                     options->arguments > 0 ? "in these columns"
                                            : "separated by a comma, a semicolon, a tab or spaces");
}

rothe_status find_layout(const table_source *source, table_layout *layout) {
  survey best = best_survey(source, FIRST_WINDOW);
  for (gint64 window = FIRST_WINDOW; best.whole_rows == 0 && best.cut_short;)
    best = best_survey(source, (int)MIN(window *= WINDOW_GROWTH, G_MAXINT));
  *layout = best.layout;
  if (best.rivals.rival >= 0)
    return refuse_text(source, layout->header.line, (span){0},
                       "the name fits both column %d and column %d; give all of it, or a position",
                       best.rivals.column + 1, best.rivals.rival + 1);
  if (layout->named && layout->chosen.value == layout->chosen.argument[0])
    return refuse_text(source, layout->header.line, (span){0},
                       "both the argument and the value would be column %d",
                       layout->chosen.value + 1);
  if (best.whole_rows + best.half_rows == 0)
    return refuse_no_rows(source, layout);
  const bool compact = best.whole_rows > 0 && best.compact_dates == best.whole_rows;
  layout->chosen.stamps |= compact;
  ROTHE_TRY(find_data(source, best.whole_rows > 0, layout));
  if (compact && !source->options->origin && source->options->unit == 0)
    notice_text(source, layout->data.line, (span){0},
                "the arguments are read as dates, and become seconds since the earliest; `unit` or "
                "`origin` confirms that");
  return ROTHE_OK;
}
