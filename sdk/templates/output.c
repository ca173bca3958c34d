/* An output: a text file with a line for each frame, which holds the time and each field's least
   and greatest value at the vertices. The lines are history, so a resumed run writes them all. */
#include <errno.h>
#include <math.h>
#include <rothe/output.h>
#include <stdio.h>
#include <string.h>

typedef struct extremes {
  const rothe_report *report;
  rothe_array *numbers;
} extremes;

static rothe_status create(void *self, rothe_context *context) {
  ((extremes *)self)->numbers = rothe_history_array(context, sizeof(double));
  return ROTHE_OK;
}

static rothe_status begin(void *self, const rothe_report *report) {
  ((extremes *)self)->report = report;
  return ROTHE_OK;
}

static void append(const extremes *self, double number) {
  const size_t count = self->numbers->count;
  ((double *)rothe_array_resize(self->numbers, count + 1))[count] = number;
}

/* The coefficient of a vertex's hat function is the value there. */
static rothe_status frame(void *self, const rothe_frame *shown) {
  const rothe_space *space = shown->space;
  append(self, shown->time);
  for (int field = 0; field < space->fields; field++) {
    double least = INFINITY, greatest = -INFINITY;
    for (int vertex = 0; vertex < space->mesh->vertex_count; vertex++) {
      const double value = shown->solution[space->vertex_dof[vertex] * space->fields + field];
      least = fmin(least, value);
      greatest = fmax(greatest, value);
    }
    append(self, least);
    append(self, greatest);
  }
  return ROTHE_OK;
}

static bool write_lines(const extremes *self, FILE *file) {
  const double *numbers = self->numbers->data;
  const size_t columns = 1 + 2 * (size_t)self->report->fields;
  for (size_t k = 0; k < self->numbers->count; k++)
    fprintf(file, "%.9g%c", numbers[k], (k + 1) % columns ? ' ' : '\n');
  const bool written = !ferror(file);
  return fclose(file) == 0 && written;
}

/* A run that has failed keeps its lines too. */
static rothe_status finish(void *state, const char *failure) {
  const extremes *self = state;
  const char *directory = self->report->directory;
  char path[FILENAME_MAX];
  (void)failure;
  if (snprintf(path, sizeof path, "%s/my_output.txt", directory) >= (int)sizeof path)
    return rothe_fail(ROTHE_FAILED, "the name of the folder %s is too long", directory);
  FILE *file = fopen(path, "w");
  if (!file || !write_lines(self, file))
    return rothe_fail(ROTHE_FAILED, "cannot write %s: %s", path, strerror(errno));
  return ROTHE_OK;
}

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "my_output"),
               .summary = "my_output.txt: the extremes of each field in each frame",
               .state_size = sizeof(extremes), .create = create},
    .begin = begin,
    .frame = frame,
    .finish = finish};
