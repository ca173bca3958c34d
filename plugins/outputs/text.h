/* Numbers and users' names as text. */
#ifndef OUTPUTS_TEXT_H
#define OUTPUTS_TEXT_H

#include <glib.h>

/* A finite number in any locale: with 15 digits, or 17 if it takes those to read it back. */
void append_exact_number(GString *text, double value);

/* Any bytes as text in XML or HTML, also inside an attribute. */
void append_markup(GString *text, const char *name);

/* Adds a name to a list that frees its members: as valid UTF-8, and with underscores at its end
   until it differs from the others. Returns the new member. */
const char *add_unique_name(GPtrArray *names, const char *name, const char *suffix);

void append_base64(GString *text, const void *bytes, size_t count);

#endif
