/* steps.csv: a row for the initial data and for each accepted step, with probes and integrals. */
#include "files.h"
#include "text.h"
#include <math.h>
#include <string.h>

typedef struct csv {
  growing_file file;
  GString *line;
} csv;

static rothe_status create(void *state, rothe_context *context) {
  csv *self = state;
  growing_file_init(&self->file, context, "steps.csv", "");
  self->line = g_string_new(NULL);
  return ROTHE_OK;
}

static void destroy(void *state) {
  const csv *self = state;
  growing_file_close(&self->file);
  g_string_free(self->line, TRUE);
}

/* RFC 4180. A leading apostrophe stops a spreadsheet from running a name as a formula. */
static void append_name(GString *line, const char *name) {
  g_autoptr(GString) text = g_string_new(name);
  const char first = name[strspn(name, " \t\r\n")];
  if (first && strchr("=+-@", first))
    g_string_prepend_c(text, '\'');
  g_string_replace(text, "\"", "\"\"", 0);
  g_string_append_printf(line, strpbrk(name, ",;\"\t\r\n") ? "\"%s\"" : "%s", text->str);
}

static rothe_status begin(void *state, const rothe_report *report) {
  static const char *const own[] = {"step",        "time",           "length",   "order",
                                    "unknowns",    "cells",          "rejected", "time_error",
                                    "space_error", "estimated_error"};
  const int owned = G_N_ELEMENTS(own), columns = owned + report->observables;
  csv *self = state;
  g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
  for (int k = 0; k < columns; k++) {
    const char *name = k < owned ? own[k] : report->observable_names[k - owned];
    append_name(self->line, add_unique_name(names, name, ""));
    g_string_append_c(self->line, k + 1 < columns ? ',' : '\n');
  }
  return growing_file_open(&self->file, report, self->line);
}

static void append_number(GString *line, const char *format, double value) {
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_c(line, ',');
  if (isfinite(value))
    g_string_append(line, g_ascii_formatd(digits, sizeof digits, format, value));
}

static rothe_status record(void *state, const rothe_record *step) {
  csv *self = state;
  GString *line = self->line;
  g_string_printf(line, "%d,", step->step);
  append_exact_number(line, step->time);
  append_number(line, "%.15g", step->length);
  g_string_append_printf(line, ",%d,%d,%d,%d", step->order, step->unknowns, step->cells,
                         step->rejected);
  append_number(line, "%.6g", step->time_error);
  append_number(line, "%.6g", step->space_error);
  append_number(line, "%.15g", step->estimated_error);
  for (int k = 0; k < self->file.report->observables; k++)
    append_number(line, "%.15g", step->observables[k]);
  return growing_file_append(&self->file, g_string_append_c(line, '\n'));
}

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "csv"),
               .summary = "steps.csv: each step, with the probes and integrals",
               .state_size = sizeof(csv), .create = create, .destroy = destroy},
    .begin = begin,
    .record = record};
