/* The separator is the first one that splits the first row of data into numbers. Rows above that
   are titles and headers. What could be read in two ways is refused with its line. */
#include "input/table.h"

#include "input/text.h"
#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef struct reader {
  const char *name;
  char **lines;
  char separator;             /* a space stands for any run of blanks */
  int columns[2];             /* from 0 */
  bool chosen;                /* by the user */
  int comma_line, point_line; /* the first with each decimal mark */
  bool comma_is_decimal;      /* some comma is not followed by exactly three digits */
} reader;

/* Typographic signs and spaces, as word processors make them. */
static char *plain_cell(GString *cell) {
  g_string_replace(cell, "\xE2\x88\x92", "-", 0);
  g_string_replace(cell, "\xC2\xA0", " ", 0);
  return g_strstrip(g_string_free(cell, FALSE));
}

/* #N/A, #DIV/0!, #NAME? and ##### are what a spreadsheet puts in the place of a number. */
static bool starts_comment(const char *c) {
  const size_t word = strcspn(c, ",;|\t \"");
  const bool overflow = strspn(c, "#") == word && word > 1 && c[word] && c[word] != ' ';
  return !overflow && !strchr("!?", c[word - 1]) && !g_str_has_prefix(c, "#N/A") &&
         !g_str_has_prefix(c, "#NV");
}

static GPtrArray *split_line(const char *line, char separator) {
  GPtrArray *cells = g_ptr_array_new_with_free_func(g_free);
  GString *cell = g_string_new(NULL);
  bool quoted = false;
  for (const char *c = line; *c && (quoted || *c != '#' || !starts_comment(c)); c++) {
    const bool splits = !quoted && (separator == ' ' ? g_ascii_isspace(*c) : *c == separator);
    quoted ^= *c == '"';
    if (splits && (separator != ' ' || cell->len > 0)) {
      g_ptr_array_add(cells, plain_cell(cell));
      cell = g_string_new(NULL);
    } else if (!splits && *c != '"') {
      g_string_append_c(cell, *c);
    }
  }
  g_ptr_array_add(cells, plain_cell(cell));
  return cells;
}

static const char *cell_at(const GPtrArray *cells, int column) {
  return column >= 0 && column < (int)cells->len ? cells->pdata[column] : "";
}

static bool read_number(const char *cell, double *value) {
  g_autofree char *text = g_strdelimit(g_strdup(cell), ",", '.');
  char *end = NULL;
  *value = g_ascii_strtod(text, &end);
  return end != text && !*end && isfinite(*value) && !strpbrk(text, "xX");
}

static bool is_number(const char *cell) {
  double value;
  return read_number(cell, &value);
}

static int next_filled(const GPtrArray *cells, int after) {
  int column = after + 1;
  while (column < (int)cells->len && !*cell_at(cells, column))
    column++;
  return column;
}

/* Whether a line is a row of data with this separator, which the reader then keeps. */
static bool starts_data(reader *self, const char *line, char separator) {
  g_autoptr(GPtrArray) cells = split_line(line, separator);
  if (!self->chosen) {
    self->columns[0] = next_filled(cells, -1);
    self->columns[1] = next_filled(cells, self->columns[0]);
  }
  self->separator = separator;
  return is_number(cell_at(cells, self->columns[0])) && is_number(cell_at(cells, self->columns[1]));
}

static int find_data(reader *self) {
  for (int line = 0; self->lines[line]; line++)
    for (const char *separator = ";\t|, "; *separator; separator++)
      if (starts_data(self, self->lines[line], *separator))
        return line;
  return -1;
}

static rothe_status refuse(const reader *self, int line, const char *cell, const char *cause) {
  g_autofree char *shown = g_utf8_make_valid(cell, (gssize)MIN(strlen(cell), 40));
  return rothe_fail(ROTHE_INVALID, "%s:%d: '%s' %s", self->name, line + 1, shown, cause);
}

static void note_marks(reader *self, int line, const char *cell) {
  const char *comma = strchr(cell, ',');
  if (strchr(cell, '.') && !self->point_line)
    self->point_line = line + 1;
  if (comma && !self->comma_line)
    self->comma_line = line + 1;
  if (comma)
    self->comma_is_decimal |=
        self->separator == ';' || strlen(comma + 1) != 3 || cell[*cell == '-'] == '0';
}

static rothe_status read_row(reader *self, int line, const GPtrArray *cells,
                             GArray *const values[2]) {
  for (int k = 0; k < 2; k++) {
    const char *cell = cell_at(cells, self->columns[k]);
    double value = 0;
    if (!*cell)
      return refuse(self, line, self->lines[line], "lacks one of its two numbers");
    if (!read_number(cell, &value))
      return refuse(self, line, cell,
                    "is not a number; units, dates and thousands separators are not read");
    note_marks(self, line, cell);
    g_array_append_val(values[k], value);
  }
  for (int column = 0; !self->chosen && column < (int)cells->len; column++)
    if (column != self->columns[0] && column != self->columns[1] &&
        is_number(cell_at(cells, column)))
      return refuse(self, line, self->lines[line],
                    "has more than two numbers; choose with { columns = { 1, 2 } }, "
                    "or save decimal commas with semicolons between the columns");
  return ROTHE_OK;
}

/* A row that is half a point, just above the data, is more likely a slip than a header. */
static rothe_status check_header(const reader *self, int first) {
  for (int line = first - 1; line >= 0; line--) {
    g_autoptr(GPtrArray) cells = split_line(self->lines[line], self->separator);
    const char *x = cell_at(cells, self->columns[0]), *y = cell_at(cells, self->columns[1]);
    const bool numeric =
        g_ascii_isdigit(x[*x == '-']) && (g_ascii_isdigit(y[*y == '-']) || is_number(x));
    if (numeric || is_number(y))
      return refuse(self, line, self->lines[line], "is neither a header nor two numbers");
    if (*x || *y)
      break;
  }
  return ROTHE_OK;
}

static rothe_status check_marks(const reader *self) {
  if (self->comma_line && self->point_line)
    return rothe_fail(ROTHE_INVALID,
                      "%s:%d: a number has a comma, and one in line %d a point; use one decimal "
                      "mark and no thousands separators",
                      self->name, self->comma_line, self->point_line);
  if (self->comma_line && !self->comma_is_decimal)
    return rothe_fail(ROTHE_INVALID,
                      "%s:%d: the comma could be a decimal mark or a thousands separator; save "
                      "the table with decimal points",
                      self->name, self->comma_line);
  return ROTHE_OK;
}

static void reverse(GArray *array) {
  double *values = (double *)array->data;
  for (guint i = 0; i < array->len / 2; i++) {
    const double kept = values[i];
    values[i] = values[array->len - 1 - i];
    values[array->len - 1 - i] = kept;
  }
}

/* The xs may ascend or descend. */
static rothe_status read_rows(reader *self, int first, GArray *xs, GArray *ys) {
  double direction = 0;
  for (int line = first; self->lines[line]; line++) {
    g_autoptr(GPtrArray) cells = split_line(self->lines[line], self->separator);
    if (next_filled(cells, -1) == (int)cells->len)
      continue;
    ROTHE_TRY(read_row(self, line, cells, (GArray *[]){xs, ys}));
    const double *x = &g_array_index(xs, double, xs->len - 1),
                 change = xs->len > 1 ? x[0] - x[-1] : 0;
    if (change != 0 && direction != 0 && (change < 0) != (direction < 0))
      return refuse(self, line, cell_at(cells, self->columns[0]),
                    "is out of order; sort the rows by this column");
    direction = direction != 0 ? direction : change;
  }
  if (direction < 0) {
    reverse(xs);
    reverse(ys);
  }
  return ROTHE_OK;
}

rothe_status table_parse(GBytes *contents, const char *name, const int columns[2], GArray *xs,
                         GArray *ys) {
  g_autofree char *text = NULL;
  ROTHE_TRY(decode_text(contents, name, &text));
  g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
  reader self = {.name = name,
                 .lines = lines,
                 .columns = {columns[0] - 1, columns[1] - 1},
                 .chosen = columns[0] > 0};
  const int first = find_data(&self);
  if (first < 0)
    return rothe_fail(ROTHE_INVALID,
                      "%s:1: no row has two numbers, separated by a comma, a semicolon, a tab or "
                      "spaces; units, dates and thousands separators are not read",
                      name);
  ROTHE_TRY(check_header(&self, first));
  ROTHE_TRY(read_rows(&self, first, xs, ys));
  return check_marks(&self);
}
