#define ROTHE_DEFINES_FAILURES
#include "base/failure.h"

#include <string.h>

static _Thread_local char last_message[MESSAGE_SIZE];
static _Thread_local char last_word[WORD_SIZE];

/* Formats into a copy first, since the arguments may point into the last message. */
static void record(const char *format, va_list arguments) ROTHE_PRINTF(1, 0);
static void record(const char *format, va_list arguments) {
  char message[MESSAGE_SIZE];
  g_vsnprintf(message, sizeof message, format, arguments);
  g_strlcpy(last_message, message, sizeof last_message);
}

rothe_status rothe_fail(rothe_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  record(format, arguments);
  va_end(arguments);
  last_word[0] = '\0';
  return status;
}

rothe_status fail_at(const char *word, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  record(format, arguments);
  va_end(arguments);
  if (word != last_word)
    g_strlcpy(last_word, word, sizeof last_word);
  return ROTHE_INVALID;
}

const char *rothe_last_error(void) { return last_message; }

int exit_status_of(rothe_status status) {
  static const int exit_statuses[] = {
      [ROTHE_RETRY] = 1, [ROTHE_FAILED] = 1, [ROTHE_INVALID] = 2, [ROTHE_INTERRUPTED] = 130};
  return (unsigned)status < G_N_ELEMENTS(exit_statuses) ? exit_statuses[status] : 1;
}

const char *failure_word(void) { return last_word; }

const char *const *names_of(GPtrArray *names) {
  g_ptr_array_add(names, NULL);
  names->len--;
  return (const char *const *)names->pdata;
}

/* Edits that turn a into b, ignoring case; swapping two neighbours is one edit. */
static int edit_distance(const char *a, const char *b) {
  const int rows = (int)MIN(strlen(a), WORD_SIZE - 1), columns = (int)MIN(strlen(b), WORD_SIZE - 1);
  unsigned char cost[WORD_SIZE][WORD_SIZE] = {{0}};
  for (int i = 0; i <= rows; i++)
    for (int j = 0; j <= columns; j++) {
      int best = i + j;
      if (i > 0 && j > 0) {
        const int differ = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
        best = MIN(cost[i - 1][j - 1] + differ, MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
      }
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        best = MIN(best, cost[i - 2][j - 2] + 1);
      cost[i][j] = (unsigned char)best;
    }
  return cost[rows][columns];
}

/* An abbreviation counts as one edit. */
static int remoteness(const char *word, const char *name) {
  return strlen(word) >= 3 && g_str_has_prefix(name, word) ? 1 : edit_distance(word, name);
}

/* A long list hides the answer. It is left out sooner if there is a suggestion. */
rothe_status fail_unknown(const char *what, const char *word, const char *const *valid) {
  enum { MOST_SUGGESTIONS = 3, SHORT_LIST = 12, LONGEST_LIST = 30 };
  int nearest = 2 + (int)strlen(word) / 4, count = 0, suggestions = 0;
  for (; valid[count]; count++)
    nearest = MIN(nearest, remoteness(word, valid[count]));
  if (count == 0)
    return fail_at(word, "unknown %s '%s'; there are none", what, word);
  g_autoptr(GString) near = g_string_new(NULL);
  for (int i = 0; i < count && nearest < (int)strlen(word); i++)
    if (remoteness(word, valid[i]) == nearest && suggestions++ < MOST_SUGGESTIONS)
      g_string_append_printf(near, "%s'%s'", near->len ? " or " : "; did you mean ", valid[i]);
  if (suggestions > 0 && count > SHORT_LIST)
    return fail_at(word, "unknown %s '%s'%s?", what, word, near->str);
  if (count > LONGEST_LIST)
    return fail_at(word, "unknown %s '%s'; none of the %d valid names is like it", what, word,
                   count);
  g_autofree char *all = g_strjoinv(", ", (char **)valid);
  return fail_at(word, "unknown %s '%s'%s%s (valid: %s)", what, word, near->str,
                 suggestions > 0 ? "?" : "", all);
}
