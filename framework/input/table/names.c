#include "input/table/names.h"

#include <string.h>

/* Distances. The case counts for more than a unit does, since t is not T. */
enum { SAME = 0, WITHOUT_UNIT = 1, FOLDED = 2, JOINED = 4, IN_ROW_ABOVE = 5 };

/* In lower case, with single blanks and no quotes. Unicode's forms of one sign become the same. */
static char *fold(span text) {
  g_autofree char *normal = g_utf8_normalize(text.start, text.end - text.start, G_NORMALIZE_ALL);
  char *folded = g_utf8_casefold(normal ? normal : "", -1), *out = folded;
  for (const char *c = folded; *c; c++) {
    const bool blank = is_blank(*c) || *c == '\n';
    if (*c != '"' && (!blank || (out > folded && out[-1] != ' ')))
      *out++ = blank ? ' ' : *c;
  }
  *out = '\0';
  return g_strchomp(folded);
}

static bool starts_unit(const char *rest) {
  rest += *rest == ' ';
  return (*rest && strchr("([{,/%", *rest)) || g_str_has_prefix(rest, "°");
}

static int distance_to(span name, const char *folded_name, span cell) {
  const size_t length = name.end - name.start;
  const size_t room = cell.end - cell.start;
  const bool starts = room >= length && memcmp(cell.start, name.start, length) == 0;
  if (starts && room == length)
    return SAME;
  g_autofree char *folded = fold(cell);
  if (!g_str_has_prefix(folded, folded_name))
    return NO_MATCH;
  const char *rest = folded + strlen(folded_name);
  return !*rest ? FOLDED : starts_unit(rest) ? (starts ? SAME : FOLDED) + WITHOUT_UNIT : NO_MATCH;
}

static int distance_above(span name, const char *folded_name, span upper, span lower) {
  g_autofree char *first = fold(upper);
  g_autofree char *second = fold(lower);
  g_autofree char *joined = g_strjoin(" ", first, second, NULL);
  return strcmp(joined, folded_name) == 0
             ? JOINED
             : MIN(IN_ROW_ABOVE + distance_to(name, folded_name, upper), NO_MATCH);
}

name_match match_name(const char *name, const record *names, const record *above) {
  g_autofree char *plain = g_strstrip(plain_text(name));
  const span wanted = {plain, plain + strlen(plain)};
  g_autofree char *folded = fold(wanted);
  name_match best = {-1, -1, NO_MATCH};
  for (int column = 0; column < (int)names->cells->len; column++) {
    int distance = distance_to(wanted, folded, cell_at(names, column));
    if (distance == NO_MATCH && above)
      distance = distance_above(wanted, folded, cell_at(above, column), cell_at(names, column));
    if (distance < best.distance)
      best = (name_match){column, -1, distance};
    else if (distance == best.distance && distance != NO_MATCH && best.rival < 0)
      best.rival = column;
  }
  return best;
}

char *list_names(const record *names) {
  enum { LONGEST_LIST = 600 };
  GString *list = g_string_new(NULL);
  for (int column = 0; column < (int)names->cells->len; column++) {
    g_autofree char *name = excerpt(cell_at(names, column));
    if (list->len > LONGEST_LIST)
      return g_string_free(g_string_append(list, ", ..."), FALSE);
    if (*name)
      g_string_append_printf(list, "%s'%s'", list->len ? ", " : "", name);
  }
  return g_string_free(list, FALSE);
}
