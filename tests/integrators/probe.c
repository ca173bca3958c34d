/* An output for tests: the time of each frame and the first field at x = 0.3, in probe.txt. */
#include <glib.h>
#include <rothe/output.h>
#include <stdio.h>

static rothe_status begin(void *self, const rothe_report *report) {
  g_autofree char *path = g_build_filename(report->directory, "probe.txt", NULL);
  *(FILE **)self = fopen(path, "w");
  return *(FILE **)self ? ROTHE_OK : rothe_fail(ROTHE_FAILED, "cannot write %s", path);
}

static rothe_status frame(void *self, const rothe_frame *shown) {
  double reference[3];
  g_autofree double *values = g_new(double, shown->space->fields);
  const int cell = rothe_mesh_locate(shown->space->mesh, (double[]){0.3, 0, 0}, reference);
  rothe_space_evaluate(shown->space, shown->solution, cell, reference, values);
  fprintf(*(FILE **)self, "%.17g %.17g\n", shown->time, values[0]);
  return ROTHE_OK;
}

static rothe_status finish(void *self, const char *failure G_GNUC_UNUSED) {
  fclose(*(FILE **)self);
  return ROTHE_OK;
}

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "probe"), .state_size = sizeof(void *)},
    .begin = begin,
    .frame = frame,
    .finish = finish};
