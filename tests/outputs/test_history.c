/* Drives the outputs as the time loop would, with made-up frames, to see what their history holds.
 */
#include "fem/space.h"
#include "host/host.h"
#include "mesh/edit.h"
#include <glib/gstdio.h>
#include <math.h>
#include <rothe/output.h>
#include <string.h>

#define MUST(call) g_assert_cmpint((call), ==, ROTHE_OK)

typedef struct writer {
  settings *values;
  plugin_host *host;
  const rothe_output *output;
  void *self;
  rothe_report report;
  int cells; /* along a side */
} writer;

static const char *const names[] = {"u"};

static writer *writer_new(const char *plugin, const char *folder) {
  writer *self = g_new0(writer, 1);
  rothe_instance opened;
  self->values = settings_new();
  self->host = host_new(self->values);
  MUST(host_open(self->host, ROTHE_OUTPUT, plugin, &opened));
  self->output = opened.descriptor;
  self->self = opened.self;
  self->cells = 2;
  self->report = (rothe_report){
      sizeof self->report,      folder, "title", "degree=2", 1, names, .end = 1, .observables = 1,
      .observable_names = names};
  return self;
}

static void writer_free(writer *self) {
  host_free(self->host);
  g_hash_table_unref(self->values);
  g_free(self);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(writer, writer_free)

/* Does what a checkpoint does, and returns its size. */
static size_t copy_history(const writer *from, const writer *to) {
  const rothe_context *source = from->host->contexts->pdata[0];
  const rothe_context *target = to->host->contexts->pdata[0];
  size_t bytes = 0;
  for (guint k = 0; k < source->scalars->len; k++) {
    const host_scalars saved = g_array_index(source->scalars, host_scalars, k);
    memcpy(g_array_index(target->scalars, host_scalars, k).data, saved.data, saved.bytes);
    bytes += saved.bytes;
  }
  for (guint k = 0; k < source->arrays->len; k++) {
    const host_array *saved = source->arrays->pdata[k];
    const size_t size = saved->history ? saved->view.count * saved->element_size : 0;
    if (size > 0)
      memcpy(rothe_array_resize(target->arrays->pdata[k], saved->view.count), saved->view.data,
             size);
    bytes += size;
  }
  return bytes;
}

/* Noise, which does not compress, on a mesh that changes with every fourth frame. */
static rothe_status write_frame(const writer *self, int index, double time, double size) {
  const int cells = self->cells + index / 4 % 2;
  const grid_request request = {.dimension = 2, .range = {{0, 1}, {0, 1}}, .cells = {cells, cells}};
  g_autoptr(mesh) grid = NULL;
  MUST(mesh_generate(&request, (const mesh **)&grid));
  g_autoptr(space) functions = (space *)space_new(grid, 1, 2, true);
  g_autofree double *values = g_new(double, functions->view.enriched_dofs);
  for (int k = 0; k < functions->view.enriched_dofs; k++)
    values[k] = size * sin(index + (double)k * k);
  const rothe_frame frame = {sizeof frame, index,  time,           &functions->view,
                             values,       values, grid->cell_part};
  return self->output->frame ? self->output->frame(self->self, &frame) : ROTHE_OK;
}

enum { STEPS = 3000, STEPS_A_FRAME = 20 };

static void advance(const writer *self, int first, int last) {
  for (int step = first; step <= last; step++) {
    const double time = (double)step / STEPS, observed = sin(step);
    const rothe_record record = {sizeof record, step, time, 1.0 / STEPS, .observables = &observed};
    if (self->output->record)
      MUST(self->output->record(self->self, &record));
    if (step % STEPS_A_FRAME == 0)
      MUST(write_frame(self, step / STEPS_A_FRAME, time, 1));
  }
}

static void finish(const writer *self, const char *failure) {
  if (self->output->finish)
    MUST(self->output->finish(self->self, failure));
}

/* Removes a folder, and returns the number of its files with a checksum of them. */
static char *take_folder(const char *folder) {
  g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
  guint files = 0, sum = 0;
  for (const char *name; (name = g_dir_read_name(listing)); files++) {
    g_autofree char *path = g_build_filename(folder, name, NULL), *text = NULL;
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    sum += g_str_hash(name) ^ g_str_hash(text);
    g_assert_cmpint(g_unlink(path), ==, 0);
  }
  g_assert_cmpint(g_rmdir(folder), ==, 0);
  return g_strdup_printf("%u files, checksum %x", files, sum);
}

/* The broken run gets further than the resumed one will, so what it left must be taken back. */
static void test_resuming(const void *plugin) {
  enum { CHECKPOINT = 2610, END = 2900 };
  g_autofree char *whole = g_dir_make_tmp(NULL, NULL), *broken = g_dir_make_tmp(NULL, NULL);
  g_autoptr(writer) unbroken = writer_new(plugin, whole);
  MUST(unbroken->output->begin(unbroken->self, &unbroken->report));
  advance(unbroken, 0, END);
  finish(unbroken, NULL);

  g_autoptr(writer) first = writer_new(plugin, broken), second = writer_new(plugin, broken);
  MUST(first->output->begin(first->self, &first->report));
  advance(first, 0, CHECKPOINT);
  g_assert_cmpuint(copy_history(first, second), <=, g_str_equal(plugin, "report") ? 400000 : 12);
  advance(first, CHECKPOINT + 1, STEPS);
  finish(first, "interrupted");
  second->report.resumed = true;
  MUST(second->output->begin(second->self, &second->report));
  advance(second, CHECKPOINT + 1, END);
  finish(second, NULL);

  g_autofree char *expected = take_folder(whole), *found = take_folder(broken);
  g_assert_false(g_str_has_prefix(expected, "0 files"));
  g_assert_cmpstr(found, ==, expected);
}

static void test_resuming_a_shortened_file(void) {
  g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
  g_autofree char *path = g_build_filename(folder, "steps.csv", NULL);
  g_autoptr(writer) first = writer_new("csv", folder), second = writer_new("csv", folder);
  MUST(first->output->begin(first->self, &first->report));
  copy_history(first, second);
  g_assert_true(g_file_set_contents(path, "step", -1, NULL));
  second->report.resumed = true;
  MUST(second->output->begin(second->self, &second->report));
  g_autofree char *text = NULL;
  g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
  g_assert_true(g_str_has_prefix(text, "step,time,") && g_str_has_suffix(text, ",u\n"));
  g_free(take_folder(folder));
}

static void test_a_frame_that_is_not_finite(void) {
  g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
  g_autoptr(writer) self = writer_new("vtu", folder);
  MUST(self->output->begin(self->self, &self->report));
  g_assert_cmpint(write_frame(self, 0, 0.5, NAN), ==, ROTHE_FAILED);
  g_assert_true(g_str_has_prefix(rothe_last_error(), "at t = 0.5: u is not finite near ("));
  g_autofree char *left = take_folder(folder);
  g_assert_true(g_str_has_prefix(left, "1 files"));
}

static void test_the_report_is_bounded(void) {
  g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
  g_autofree char *path = g_build_filename(folder, "report.html", NULL);
  g_autoptr(writer) self = writer_new("report", folder);
  self->cells = 50; /* 8 MB of pictures */
  MUST(self->output->begin(self->self, &self->report));
  for (int index = 0; index <= 40; index++)
    MUST(write_frame(self, index, index / 40.0, 1));
  finish(self, NULL);
  GStatBuf facts;
  g_assert_cmpint(g_stat(path, &facts), ==, 0);
  g_assert_cmpint(facts.st_size, >, 2000000);
  g_assert_cmpint(facts.st_size, <, 5000000);
  g_free(take_folder(folder));
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_test_add_data_func("/resuming/csv", "csv", test_resuming);
  g_test_add_data_func("/resuming/vtu", "vtu", test_resuming);
  g_test_add_data_func("/resuming/report", "report", test_resuming);
  g_test_add_func("/resuming/a shortened file", test_resuming_a_shortened_file);
  g_test_add_func("/vtu/a frame that is not finite", test_a_frame_that_is_not_finite);
  g_test_add_func("/report/is bounded", test_the_report_is_bounded);
  return g_test_run();
}
