/* Reads the numbers of a Gmsh file, as text or binary. After the first fault every read gives 0, so
   loops need only ask `failed`. */
#ifndef INPUT_SCANNER_H
#define INPUT_SCANNER_H

#include <glib.h>
#include <rothe/status.h>
#include <stdbool.h>

typedef struct scanner {
  const char *name, *begin, *at, *end;
  char section[32];
  bool binary, swapped;
  int size_width; /* of the writer's size_t */
  bool failed;
} scanner;

/* Records the first fault, with its line, or its byte in a binary file. */
void scan_fail(scanner *in, const char *format, ...) ROTHE_PRINTF(2, 3);

/* The rest of the line, stripped and cut to fit. False at the end of the file. */
bool scan_line(scanner *in, char *line, size_t size);

int scan_int(scanner *in);
gint64 scan_size(scanner *in);
double scan_double(scanner *in);

/* A count of items of at least `numbers` numbers each, which the rest of the file must be able to
 * hold. */
gint64 scan_count(scanner *in, gint64 count, int numbers);

#endif
