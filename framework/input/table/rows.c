/* Reads the rows of data. What could be read in two ways is refused with its line, and what is
   passed over although it may be data gets a notice. */
#include "input/table/names.h"
#include "input/table/numbers.h"
#include "input/table/points.h"
#include <math.h>
#include <string.h>

/* The first of some rows, and how many there are. */
typedef struct tally {
  span text;
  int line, count;
} tally;

typedef struct reader {
  const table_source *source;
  const table_layout *layout;
  const dialect *style;
  record row;
  record widest;      /* between blanks: the row with the most numbers so far */
  GHashTable *titles; /* the lines above the data, which a logger writes again when it restarts */
  tally commented, footer, doubtful_footer, ragged, overlong;
  int comma_line, point_line;  /* the first with each decimal mark */
  bool sure_comma, sure_point; /* some number shows that the mark parts no thousands */
  int other_comma_line;        /* the first with a decimal comma in a column that is not read */
} reader;

static void count_row(tally *rows, const record *row) {
  if (rows->count++ == 0)
    *rows = (tally){row->line, row->number, 1};
}

static void notice_rows(const reader *self, const tally *rows, const char *cause) {
  g_autofree char *more = g_strdup_printf(" (and %d more like it)", rows->count - 1);
  if (rows->count > 0)
    notice_text(self->source, rows->line, rows->text, "%s%s", cause, rows->count > 1 ? more : "");
}

static bool is_missing(const reader *self, span cell) {
  const char *const *missing = self->source->options->missing;
  number given, found;
  const bool numeric = missing && *missing && read_number(cell, self->style, &found);
  for (const char *const *word = missing; word && *word; word++) {
    const span text = {*word, *word + strlen(*word)};
    if (numeric ? read_number(text, self->style, &given) && given.value == found.value
                : text.end - text.start == cell.end - cell.start &&
                      g_ascii_strncasecmp(cell.start, *word, cell.end - cell.start) == 0)
      return true;
  }
  return missing && says_missing(cell);
}

static void note_mark(reader *self, const number *found) {
  int *line = found->mark == ',' ? &self->comma_line : &self->point_line;
  if (found->mark && !*line)
    *line = self->row.number;
  self->sure_comma |= found->mark == ',' && (!found->doubtful || self->style->separator == ';');
  self->sure_point |= found->mark == '.' && !found->doubtful;
  for (int column = 0; found->doubtful && !self->sure_point && !self->other_comma_line &&
                       column < (int)self->row.cells->len;
       column++) {
    number other;
    if (read_number(cell_at(&self->row, column), self->style, &other) && other.mark == ',' &&
        !other.doubtful)
      self->other_comma_line = self->row.number;
  }
}

static rothe_status check_marks(const reader *self) {
  const int comma_line =
      self->comma_line || self->sure_point ? self->comma_line : self->other_comma_line;
  if (comma_line && self->point_line)
    return refuse_text(self->source, comma_line, (span){0},
                       "a number has a comma, and one in line %d a point; use one decimal mark "
                       "and no thousands separators",
                       self->point_line);
  if (self->comma_line && !self->sure_comma && !self->other_comma_line)
    return refuse_text(self->source, self->comma_line, (span){0},
                       "the comma could be a decimal mark or a thousands separator; save the "
                       "table with decimal points");
  return ROTHE_OK;
}

static rothe_status refuse_cell(const reader *self, const record *row, span cell, bool as_stamp) {
  const char *format = self->source->options->format;
  g_autofree char *word = excerpt(cell);
  if (is_empty(cell))
    return refuse_text(self->source, row->number, row->line,
                       "lacks one of its two numbers; `missing = true` skips such rows");
  if (as_stamp && format)
    return refuse_text(self->source, row->number, cell, "is no date or time in the format %s",
                       format);
  if (as_stamp)
    return refuse_text(self->source, row->number, cell,
                       "is no date or time that exists, or its form needs `format`");
  if (says_missing(cell))
    return refuse_text(self->source, row->number, cell,
                       "is not a number; `missing = true` skips such rows");
  if (has_digit(cell) && *cell.start != '#')
    return refuse_text(self->source, row->number, cell,
                       "is not a number; marks beside a number are not read, nor units that vary");
  return refuse_text(self->source, row->number, cell,
                     "is not a number; if it means no value, say missing = \"%s\"", word);
}

static bool is_chosen(const columns *chosen, int column) {
  for (int k = 0; k < chosen->count; k++)
    if (chosen->argument[k] == column)
      return true;
  return column == chosen->value;
}

static rothe_status refuse_third_number(const reader *self) {
  const columns *chosen = &self->layout->chosen;
  for (int column = 0; column < (int)self->row.cells->len; column++)
    if (!is_chosen(chosen, column) && is_number(cell_at(&self->row, column), self->style)) {
      g_auto(record) names = header_names(self->layout);
      g_autofree char *list = list_names(&names);
      return refuse_text(self->source, self->row.number, self->row.line,
                         "has more than %s; choose with { columns = { 1, 2 } }%s%s%s",
                         chosen->stamps ? "one number" : "two numbers",
                         *list ? " or by the names " : "", list,
                         self->style->separator == ',' && !chosen->stamps
                             ? ", or save decimal commas with semicolons between the columns"
                             : "");
    }
  return ROTHE_OK;
}

/* The cells up to the last number. */
static int numeric_width(const record *row, const dialect *style) {
  int width = (int)row->cells->len;
  while (width > 0 && !is_number(cell_at(row, width - 1), style))
    width--;
  return width;
}

/* A separator within a cell, such as a decimal comma, would shift the columns after it. */
static rothe_status check_width(reader *self) {
  const table_layout *layout = self->layout;
  const record *row = &self->row;
  const bool blanks = self->style->separator == ' ';
  const int cells = (int)row->cells->len;
  const bool overlong = layout->header_width > 1 && cells > layout->header_width &&
                        numeric_width(row, self->style) > layout->header_width;
  const bool first = row->line.start == layout->data.start;
  if (layout->named && (overlong || (blanks && first && cells < layout->header_width)))
    return refuse_text(self->source, row->number, row->line,
                       "has %d cells, and the header %d names; %s", cells, layout->header_width,
                       blanks ? "give the columns by position"
                              : "does a cell hold the separator, or the header lack a name?");
  if (overlong && !blanks)
    count_row(&self->overlong, row);
  return ROTHE_OK;
}

static ptrdiff_t right_edge(const record *row, int column) {
  return cell_at(row, column).end - row->line.start;
}

/* Between blanks an empty cell leaves no trace but in the alignment: a cell of a short row that
   ends where a later one of the widest row does has moved into a gap. */
static bool falls_in_gap(reader *self) {
  const record *row = &self->row;
  const int value = self->layout->chosen.value;
  if (row->cells->len >= self->widest.cells->len) {
    if (numeric_width(row, self->style) > (int)self->widest.cells->len) {
      if (self->widest.cells->len > 0)
        count_row(&self->ragged, &self->widest);
      self->widest.next = row->line.start;
      self->widest.next_number = row->number;
      record_next(&self->widest, self->style);
      g_array_set_size(self->widest.cells, numeric_width(row, self->style));
    }
    return false;
  }
  for (int later = value + 1; later < (int)self->widest.cells->len; later++)
    if (right_edge(row, value) == right_edge(&self->widest, later) &&
        right_edge(row, value - 1) < right_edge(&self->widest, value))
      return true;
  count_row(&self->ragged, row);
  return false;
}

static rothe_status read_value(reader *self, double *y) {
  span cell = cell_at(&self->row, self->layout->chosen.value);
  number found;
  if (self->style->separator == ' ' && falls_in_gap(self))
    cell.end = cell.start;
  *y = NAN;
  if (is_missing(self, cell))
    return ROTHE_OK;
  if (!read_number(cell, self->style, &found))
    return refuse_cell(self, &self->row, cell, false);
  note_mark(self, &found);
  *y = found.value;
  return ROTHE_OK;
}

static bool repeats_title(const reader *self) {
  const span line = self->row.line;
  g_autofree char *text = g_strndup(line.start, line.end - line.start);
  return g_hash_table_contains(self->titles, g_strstrip(g_strdelimit(text, "\x1F", ' ')));
}

/* A row without an argument may start a footer, unless it looks like data that are spoilt. */
static rothe_status pass_over(reader *self) {
  const columns *chosen = &self->layout->chosen;
  const span x = argument_text(&self->row, chosen);
  const bool value = is_number(cell_at(&self->row, chosen->value), self->style);
  if (repeats_title(self))
    return ROTHE_OK;
  for (int k = 0; k < chosen->count; k++)
    if (!self->footer.count && value && is_missing(self, cell_at(&self->row, chosen->argument[k])))
      return ROTHE_OK;
  const bool spoilt = !is_empty(x) && (looks_numeric(x) || says_missing(x) || *x.start == '#');
  if (value && spoilt && !self->footer.count)
    return refuse_cell(self, &self->row, x, chosen->stamps);
  count_row(&self->footer, &self->row);
  if (value || spoilt)
    count_row(&self->doubtful_footer, &self->row);
  return ROTHE_OK;
}

/* What was taken for a footer stands among the data. */
static rothe_status refuse_footer(const reader *self) {
  g_auto(record) row = record_before(self->footer.text.start, self->footer.line);
  record_next(&row, self->style);
  const columns *chosen = &self->layout->chosen;
  const span x = argument_text(&row, chosen);
  if (looks_numeric(x) || is_number(cell_at(&row, chosen->value), self->style))
    return refuse_cell(self, &row, x, chosen->stamps);
  return refuse_text(self->source, row.number, row.line,
                     "is not a number, but stands between rows of data; put # before a remark, "
                     "or name the columns if the data start below it");
}

static rothe_status read_row(reader *self, GArray *points, GArray *stamps) {
  const record *row = &self->row;
  const columns *chosen = &self->layout->chosen;
  const span first = cell_at(row, chosen->argument[0]);
  number x = {0};
  stamp time;
  if (chosen->stamps ? !read_row_stamp(self->source, row, chosen, &time)
                     : !read_number(first, self->style, &x))
    return pass_over(self);
  if (self->footer.count > 0)
    return refuse_footer(self);
  if (!chosen->stamps && is_missing(self, first))
    return ROTHE_OK;
  note_mark(self, &x);
  table_point point = {.x = x.value, .place = {row->line.start, row->number}};
  ROTHE_TRY(self->source->options->arguments > 0 ? check_width(self) : refuse_third_number(self));
  ROTHE_TRY(read_value(self, &point.y));
  g_array_append_val(points, point);
  if (chosen->stamps)
    g_array_append_val(stamps, time);
  return ROTHE_OK;
}

static void check_comment(reader *self) {
  const columns *chosen = &self->layout->chosen;
  if (is_number(cell_at(&self->row, chosen->value), self->style) &&
      has_argument(self->source, &self->row, self->style, chosen))
    count_row(&self->commented, &self->row);
}

static rothe_status read_all(reader *self, GArray *points, GArray *stamps) {
  while (record_next(&self->row, self->style)) {
    const span line = self->row.line;
    if (self->row.comment)
      check_comment(self);
    else if (line.start < self->layout->data.start)
      g_hash_table_add(self->titles, g_strstrip(g_strndup(line.start, line.end - line.start)));
    else
      ROTHE_TRY(read_row(self, points, stamps));
  }
  if (points->len == 0 && self->footer.count > 0)
    return refuse_footer(self);
  notice_rows(self, &self->commented, "looks like data, but is skipped because it starts with #");
  notice_rows(self, &self->doubtful_footer, "is taken as a footer, and skipped");
  notice_rows(self, &self->overlong, "has more cells than the header; check the columns");
  notice_rows(self, &self->ragged,
              "has fewer cells than other rows; an empty one between blanks shifts the columns");
  return check_marks(self);
}

rothe_status read_rows(const table_source *source, const table_layout *layout, GArray *points,
                       GArray *stamps) {
  reader self = {.source = source,
                 .layout = layout,
                 .style = &layout->style,
                 .row = record_before(source->text, 1),
                 .widest = record_before("", 0),
                 .titles = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
  const rothe_status status = read_all(&self, points, stamps);
  record_clear(&self.row);
  record_clear(&self.widest);
  g_hash_table_unref(self.titles);
  return status;
}
