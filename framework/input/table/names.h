/* Finds columns by the names in a header. */
#ifndef TABLE_NAMES_H
#define TABLE_NAMES_H

#include "input/table/records.h"

enum { NO_MATCH = 100 };

typedef struct name_match {
  int column, rival; /* from 0; the rival matches as well, or is -1 */
  int distance;      /* 0 for the very name, and NO_MATCH for none */
} name_match;

/* From the closest: the very name; without the unit that follows it; in another case or spacing.
   It may also stand in the row above, which may be null, or partly in each. */
name_match match_name(const char *name, const record *names, const record *above);

/* The filled cells, as in 'a', 'b', 'c'. Caller frees. */
char *list_names(const record *names);

#endif
