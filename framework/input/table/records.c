#include "input/table/records.h"

#include <string.h>

static gunichar from_windows(guchar byte) {
  enum { EURO = 0x80, PER_MILLE = 0x89, EN_DASH = 0x96 };
  return byte == EURO ? U'€' : byte == PER_MILLE ? U'‰' : byte == EN_DASH ? U'–' : byte;
}

static gunichar plain_letter(gunichar letter) {
  enum { NO_BREAK = 0xA0, THIN = 0x2009, NARROW = 0x202F, BYTE_ORDER_MARK = 0xFEFF };
  if (letter == U'−' || letter == U'–')
    return '-';
  if (letter == NO_BREAK || letter == THIN || letter == NARROW || letter == BYTE_ORDER_MARK)
    return FIXED_SPACE;
  return letter == U'’' ? '\'' : letter;
}

char *plain_text(const char *text) {
  GString *plain = g_string_new(NULL);
  while (*text) {
    const char *end = text;
    while (*end && (guchar)*end < 0x80)
      end++;
    g_string_append_len(plain, text, end - text);
    if (!*end)
      break;
    const gunichar letter = g_utf8_get_char_validated(end, -1);
    const bool valid = g_unichar_validate(letter);
    g_string_append_unichar(plain, plain_letter(valid ? letter : from_windows(*end)));
    text = valid ? g_utf8_next_char(end) : end + 1;
  }
  return g_string_free(plain, FALSE);
}

record record_before(const char *line, int number) {
  return (record){
      .cells = g_array_new(FALSE, FALSE, sizeof(span)), .next = line, .next_number = number};
}

void record_clear(record *row) { g_clear_pointer(&row->cells, g_array_unref); }

span cell_at(const record *row, int column) {
  return column >= 0 && column < (int)row->cells->len ? g_array_index(row->cells, span, column)
                                                      : (span){row->line.end, row->line.end};
}

char *excerpt(span text) {
  enum { LONGEST = 60 };
  const char *end = text.end - text.start > LONGEST ? text.start + LONGEST : text.end;
  while (end < text.end && (*end & 0xC0) == 0x80) /* within a letter */
    end++;
  char *shown =
      g_strdup_printf("%.*s%s", (int)(end - text.start), text.start, end < text.end ? "..." : "");
  return g_strdelimit(shown, (const char[]){'\t', '\n', FIXED_SPACE, '\0'}, ' ');
}

static bool ends_line(char c) { return c == '\n' || c == '\0'; }

/* #N/A, #DIV/0!, #NAME? and ##### are what a spreadsheet puts in the place of a number. */
static bool starts_comment(const char *c) {
  const size_t word = strcspn(c, ",;|\t \"\n");
  const bool overflow = strspn(c, "#") == word && word > 1 && !ends_line(c[word]) && c[word] != ' ';
  return !overflow && !strchr("!?", c[word - 1]) && strncmp(c, "#N/A", 4) != 0 &&
         strncmp(c, "#NV", 3) != 0;
}

typedef struct splitter {
  const dialect *style;
  bool names;
  bool one_line; /* no quote reaches into the next line */
  GArray *cells;
} splitter;

static const char *skip_padding(const splitter *self, const char *c) {
  while (is_blank(*c) && (*c != self->style->separator || *c == ' '))
    c++;
  return c;
}

static bool starts_clock(const char *c) {
  const size_t digits = strspn(c, "0123456789");
  return digits > 0 ? c[digits] == ':'
                    : g_ascii_strncasecmp(c, "AM", 2) == 0 || g_ascii_strncasecmp(c, "PM", 2) == 0;
}

static bool divides(const splitter *self, const char *c) {
  if (self->style->separator != ' ')
    return *c == self->style->separator;
  if (*c != ' ' && *c != '\t')
    return false;
  const char *next = c + strspn(c, " \t");
  if (self->names ? *next == '(' || *next == '[' : self->style->joins_times && starts_clock(next))
    return false;
  return *c == '\t' || next - c >= (self->names ? self->style->header_gap : self->style->gap);
}

/* The quote that closes the cell which opens at c, or null: then the first is an ordinary letter,
   and a stray one swallows no rows. */
static const char *closing_quote(const splitter *self, const char *c) {
  const char *stops = self->one_line ? "\"\n" : "\"";
  for (c += 1 + strcspn(c + 1, stops); c[0] == '"' && c[1] == '"';)
    c += 2 + strcspn(c + 2, stops);
  if (*c != '"')
    return NULL;
  const char *after = skip_padding(self, c + 1);
  const bool ends = ends_line(*after) || *after == '#' ||
                    (self->style->separator == ' ' ? after > c + 1 : divides(self, after));
  return ends ? c : NULL;
}

/* A remark follows a number or stands after the first two cells. "Run #3" is none. */
static bool starts_remark(const splitter *self, const char *cell, const char *c) {
  if (*c != '#' || self->names || !starts_comment(c))
    return false;
  return c == cell ? self->cells->len >= 2 && (!g_ascii_isdigit(c[1]) || self->style->gap > 0)
                   : g_ascii_isdigit(*cell) || strchr("+-.\"", *cell);
}

static void add_cell(const splitter *self, span cell) {
  while (cell.start < cell.end && is_blank(*cell.start))
    cell.start++;
  while (cell.start < cell.end && is_blank(cell.end[-1]))
    cell.end--;
  g_array_append_val(self->cells, cell);
}

/* Returns the end of the last line. */
static const char *split(const splitter *self, const char *c) {
  g_array_set_size(self->cells, 0);
  for (;; c++) {
    const char *start = c = skip_padding(self, c);
    const char *quote = *c == '"' ? closing_quote(self, c) : NULL;
    int brackets = 0;
    for (c = quote ? quote + 1 : c; !ends_line(*c) && !starts_remark(self, start, c); c++) {
      if (self->names && self->style->separator == ' ')
        brackets += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
      if (brackets <= 0 && divides(self, c))
        break;
    }
    if (c > start || self->style->separator != ' ')
      add_cell(self, quote ? (span){start + 1, quote} : (span){start, c});
    if (ends_line(*c) || *c == '#')
      return c + strcspn(c, "\n");
  }
}

static bool has_content(const record *row) {
  for (guint k = 0; k < row->cells->len; k++)
    if (!is_empty(cell_at(row, (int)k)))
      return true;
  return false;
}

static const char *after_marks(const record *row, const char *marks) {
  const char *first = row->line.start + strspn(row->line.start, " \t");
  return first + strspn(first, marks);
}

bool record_next(record *row, const dialect *style) {
  while (*row->next) {
    const char *start = row->next, *first = start + strspn(start, " \t");
    row->line = (span){start, start + strcspn(start, "\n")};
    row->number = row->next_number++;
    row->comment = *first == '#' && starts_comment(first);
    const splitter cutter = {.style = style, .one_line = row->comment, .cells = row->cells};
    const char *end = split(&cutter, row->comment ? after_marks(row, "#") : start);
    for (const char *c = row->line.end; c < end; c++)
      row->next_number += *c == '\n';
    row->next = end + (*end != '\0');
    if (has_content(row))
      return true;
  }
  return false;
}

void record_split_names(record *names, const record *row, const dialect *style) {
  const char *text = after_marks(row, "#%");
  const bool marked = text > row->line.start && !is_blank(text[-1]);
  names->line = row->line;
  names->number = row->number;
  split(&(splitter){style, .names = true, .one_line = row->comment, .cells = names->cells},
        marked ? text : row->line.start);
}
