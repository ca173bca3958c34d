/* Failures that point at a word of the user's, with the nearest valid names. */
#ifndef BASE_FAILURE_H
#define BASE_FAILURE_H

#include <glib.h>
#include <rothe/status.h>

/* The room for a failure's message and for its word. */
enum { MESSAGE_SIZE = 2048, WORD_SIZE = 128 };

/* Like rothe_fail with ROTHE_INVALID, and remembers `word` so that its line can be found. */
rothe_status fail_at(const char *word, const char *format, ...) ROTHE_PRINTF(2, 3);

/* "unknown WHAT 'word'; did you mean ...". `valid` ends with null. */
rothe_status fail_unknown(const char *what, const char *word, const char *const *valid);

#if defined(__clang_analyzer__) && !defined(ROTHE_DEFINES_FAILURES)
#define fail_at(...) (fail_at(__VA_ARGS__), ROTHE_INVALID)
#define fail_unknown(...) (fail_unknown(__VA_ARGS__), ROTHE_INVALID)
#endif

/* Of the program: 0 done, 1 the solve failed, 2 bad usage or input, 130 interrupted. */
int exit_status_of(rothe_status status);

/* The word that the last failure on this thread points at, or an empty string. */
const char *failure_word(void);

/* Ends a list of strings with null, without counting that, and returns its data. */
const char *const *names_of(GPtrArray *names);

#endif
