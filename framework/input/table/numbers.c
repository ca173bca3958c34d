#include "input/table/numbers.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, GROUP = 3 }; /* printf writes 1e308 in full */

static const char *skip_digits(const char *c, const char *end) {
  while (c < end && g_ascii_isdigit(*c))
    c++;
  return c;
}

/* The end of the groups of three digits that follow c, each after the same letter as the first. */
static const char *skip_groups(const char *c, const char *end) {
  const char parting = *c;
  while (c < end && *c == parting && skip_digits(c + 1, end) == c + 1 + GROUP)
    c += 1 + GROUP;
  return c;
}

static bool parts_thousands(const char *c, const char *end, const dialect *style) {
  const char *after = c < end ? skip_groups(c, end) : c;
  if (after == c)
    return false;
  if (*c == '.' || *c == ',')
    return after - c > 1 + GROUP || (after < end && *after == (*c == '.' ? ',' : '.'));
  return *c == '\'' || *c == FIXED_SPACE ||
         (*c == ' ' && (style->separator == ';' || style->separator == '\t'));
}

static span without_unit(span cell, span unit) {
  const ptrdiff_t length = unit.end - unit.start;
  if (length > 0 && cell.end - cell.start > length &&
      memcmp(cell.end - length, unit.start, length) == 0)
    cell.end -= length;
  return cell;
}

bool read_number(span cell, const dialect *style, number *result) {
  cell = without_unit(cell, style->unit);
  char text[LONGEST_NUMBER], *out = text, *stop = NULL;
  if (is_empty(cell) || cell.end - cell.start >= LONGEST_NUMBER)
    return false;
  const char *first = cell.start + (*cell.start == '-' || *cell.start == '+');
  const char *c = skip_digits(first, cell.end);
  const bool may_group = c > first && c - first <= GROUP && *first != '0';
  const bool grouped = may_group && parts_thousands(c, cell.end, style);
  const char *whole_end = grouped ? skip_groups(c, cell.end) : c;
  *result = (number){0};
  if (whole_end < cell.end && (*whole_end == '.' || *whole_end == ',')) {
    result->mark = *whole_end;
    result->doubtful = may_group && !grouped && c + 1 + GROUP == cell.end;
    if (grouped && *whole_end == *c)
      return false;
  }
  for (c = cell.start; c < cell.end; c++) {
    const bool exponent = *c == 'e' || *c == 'E' || *c == 'd' || *c == 'D'; /* D is Fortran's */
    if (c == whole_end && result->mark)
      *out++ = '.';
    else if (g_ascii_isdigit(*c) || *c == '-' || *c == '+' || exponent)
      *out++ = exponent ? 'e' : *c;
    else if (c >= whole_end)
      return false;
  }
  *out = '\0';
  result->value = g_ascii_strtod(text, &stop);
  return stop > text && !*stop && isfinite(result->value);
}

bool is_number(span cell, const dialect *style) {
  number ignored;
  return read_number(cell, style, &ignored);
}

span unit_after_number(span cell, const dialect *style) {
  for (const char *c = cell.start; c + 1 < cell.end; c++)
    if (is_blank(*c) && !looks_numeric((span){c + 1, cell.end}) &&
        is_number((span){cell.start, c}, style))
      return (span){c, cell.end};
  return (span){0};
}

bool looks_numeric(span cell) {
  const char *c = cell.start;
  while (c < cell.end && strchr("+-.", *c))
    c++;
  return c < cell.end && g_ascii_isdigit(*c);
}

bool has_digit(span cell) {
  for (const char *c = cell.start; c < cell.end; c = g_utf8_next_char(c))
    if (g_unichar_isdigit(g_utf8_get_char(c)))
      return true;
  return false;
}

bool says_missing(span cell) {
  static const char *const words[] = {"nan",  "-nan", "na",      "n/a", "n.a.",      "#n/a", "#nv",
                                      "null", "none", "missing", "inf", "undefined", "-inf", "—"};
  const size_t length = cell.end - cell.start;
  for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
    if (strlen(words[k]) == length && g_ascii_strncasecmp(cell.start, words[k], length) == 0)
      return true;
  return strspn(cell.start, "-*.") >= length;
}

bool is_customary_filler(double value) {
  /* Of Campbell loggers, of 16-bit integers, and the fill value of netCDF. */
  static const double others[] = {6999, 7999, 32767, 32768, 65535};
  static const double huge = 1e20;
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  for (size_t k = 0; k < G_N_ELEMENTS(others); k++)
    if (fabs(value) == others[k])
      return true;
  g_ascii_formatd(digits, sizeof digits, "%.12g", fabs(value));
  return fabs(value) >= huge || (fabs(value) >= 99 && !digits[strspn(digits, "9.")]);
}
