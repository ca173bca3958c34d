/* steps.csv: a row for the initial data and for each accepted step, with the probes and integrals.
 */
#include "files.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char file_name[] = "steps.csv";

typedef struct csv {
  const rothe_report *report;
  FILE *file;
} csv;

/* A leading apostrophe stops a spreadsheet from running a name as a formula. */
static void append_name(GString *line, const char *name) {
  g_autoptr(GString) text = g_string_new(name);
  const bool quoted = strpbrk(name, ",;\"\r\n");
  if (*name && strchr("=+-@\t\r", *name))
    g_string_prepend_c(text, '\'');
  g_string_replace(text, "\"", "\"\"", 0);
  g_string_append_printf(line, quoted ? ",\"%s\"" : ",%s", text->str);
}

static void append_number(GString *line, double value) {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_printf(line, ",%s",
                         isfinite(value) ? g_ascii_formatd(text, sizeof text, "%.15g", value) : "");
}

static rothe_status write_line(const csv *self, const GString *line) {
  return fprintf(self->file, "%s\n", line->str) < 0 || fflush(self->file) != 0
             ? fail_to_write(self->report, file_name)
             : ROTHE_OK;
}

static rothe_status begin(void *state, const rothe_report *report) {
  csv *self = state;
  g_autofree char *path = g_build_filename(report->directory, file_name, NULL);
  self->report = report;
  self->file = fopen(path, "w");
  if (!self->file)
    return fail_to_write(report, file_name);
  g_autoptr(GString) line = g_string_new(
      "step,time,length,order,unknowns,cells,rejected,time_error,space_error,estimated_error");
  for (int k = 0; k < report->observables; k++)
    append_name(line, report->observable_names[k]);
  return write_line(self, line);
}

static rothe_status record(void *state, const rothe_record *step) {
  const csv *self = state;
  const double numbers[] = {step->time,       step->length,      step->order,
                            step->unknowns,   step->cells,       step->rejected,
                            step->time_error, step->space_error, step->estimated_error};
  g_autoptr(GString) line = g_string_new(NULL);
  g_string_printf(line, "%d", step->step);
  for (size_t k = 0; k < G_N_ELEMENTS(numbers); k++)
    append_number(line, numbers[k]);
  for (int k = 0; k < self->report->observables; k++)
    append_number(line, step->observables[k]);
  return write_line(self, line);
}

/* Every line has been flushed and checked. */
static void destroy(void *state) {
  const csv *self = state;
  if (self->file)
    (void)fclose(self->file);
}

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "csv"),
               .summary = "steps.csv: each step, with the probes and integrals",
               .state_size = sizeof(csv), .destroy = destroy},
    .begin = begin,
    .record = record};
