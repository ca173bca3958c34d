/* The JSON that the page reads. It is safe inside a script element. */
#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include "../packer.h"

/* Each function first adds a comma if one is due, and the key unless that is null. */
void json_open(GString *json, const char *key, char bracket);
void json_close(GString *json, char bracket);
/* Null, and a number that is not finite, become null. */
void json_text(GString *json, const char *key, const char *text);
void json_texts(GString *json, const char *key, const char *const *texts, int count);
void json_number(GString *json, const char *key, double value);

/* Doubles in full: little-endian, in base64. */
void json_doubles(GString *json, const char *key, const double *values, size_t count);

/* Doubles rounded to `steps` + 1 levels, at most 65535, from the lowest to the highest. The object
   holds low, high, steps and data. Level 65535 stands for a value that is not finite. The data are
   the differences of neighbouring levels, all low bytes and then all high ones, packed. */
void json_channel(GString *json, const char *key, const double *values, size_t count, int steps,
                  packer *compressor);

#endif
