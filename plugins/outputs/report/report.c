/* report.html: one page with pictures of the solution and charts of the run, which needs no other
   file and no network. What it shows is gathered as history and written when the run ends. */
#include "../files.h"
#include "../text.h"
#include "album.h"
#include "json.h"
#include "page.h"
#include "picture.h"
#include "series.h"
#include <math.h>
#include <string.h>

static const char file_name[] = "report.html";
static const char *const quantities[] = {"length",     "order",       "unknowns",
                                         "time_error", "space_error", "estimated_error"};
enum { OWN_QUANTITIES = G_N_ELEMENTS(quantities) };

typedef struct reporter {
  const rothe_report *run;
  camera lens;
  album pictures;
  series charts;
  struct {
    double time;
    int steps, rejected;
  } reached;
} reporter;

static rothe_status create(void *state, rothe_context *context) {
  reporter *self = state;
  album_init(&self->pictures, context);
  series_init(&self->charts, context);
  rothe_history_scalars(context, &self->reached, sizeof self->reached);
  return packer_new(&self->lens.compressor);
}

static void destroy(void *state) {
  reporter *self = state;
  sampler_clear(&self->lens.source);
  libdeflate_free_compressor(self->lens.compressor);
}

/* If this run is killed, an earlier run's page must not pass for its own. */
static rothe_status begin(void *state, const rothe_report *run) {
  reporter *self = state;
  self->run = run;
  series_begin(&self->charts, OWN_QUANTITIES + run->observables, run->end - run->start);
  return remove_file(run, file_name);
}

static rothe_status take_picture(void *state, const rothe_frame *frame) {
  reporter *self = state;
  const bool last = self->run->end - frame->time <= 1e-11 * (self->run->end - self->run->start);
  if (!album_offer(&self->pictures) && !last)
    return ROTHE_OK;
  g_autoptr(GString) json = g_string_new(NULL);
  append_picture(json, &self->lens, frame);
  album_add(&self->pictures, json);
  return ROTHE_OK;
}

static rothe_status record(void *state, const rothe_record *step) {
  reporter *self = state;
  const double own[OWN_QUANTITIES] = {step->length,      step->step > 0 ? step->order : NAN,
                                      step->unknowns,    step->time_error,
                                      step->space_error, step->estimated_error};
  double *values = memcpy(series_next(&self->charts), own, sizeof own);
  for (int k = 0; k < self->run->observables; k++)
    values[OWN_QUANTITIES + k] = step->observables[k];
  series_add(&self->charts, step->time);
  self->reached.time = step->time;
  self->reached.steps = step->step;
  self->reached.rejected = step->rejected;
  return ROTHE_OK;
}

static void append_data(GString *html, const reporter *self, const char *failure) {
  const rothe_report *run = self->run;
  g_string_append_c(html, '{');
  json_text(html, "method", run->method);
  json_text(html, "failure", failure);
  json_text(html, "doubt", run->doubt);
  json_texts(html, "fields", run->field_names, run->fields);
  json_texts(html, "observables", run->observable_names, run->observables);
  json_number(html, "start", run->start);
  json_number(html, "end", run->end);
  json_number(html, "reached", self->reached.time);
  json_number(html, "steps", self->reached.steps);
  json_number(html, "rejected", self->reached.rejected);
  for (int k = 0; k < OWN_QUANTITIES; k++)
    series_append(&self->charts, html, quantities[k], k);
  json_open(html, "observed", '[');
  for (int k = 0; k < run->observables; k++)
    series_append(&self->charts, html, NULL, OWN_QUANTITIES + k);
  json_close(html, ']');
  album_append(&self->pictures, html);
  json_close(html, '}');
}

/* The page has slots of the form @name@. What fills them is not searched for more. */
static rothe_status finish(void *state, const char *failure) {
  const reporter *self = state;
  g_auto(GStrv) parts = g_strsplit((const char *)page_html, "@", -1);
  g_autoptr(GString) html = g_string_new(NULL);
  for (char **part = parts; *part; part++)
    if (g_str_equal(*part, "title"))
      append_markup(html, self->run->title);
    else if (g_str_equal(*part, "data"))
      append_data(html, self, failure);
    else if (g_str_equal(*part, "style"))
      g_string_append(html, (const char *)page_css);
    else
      g_string_append(html, g_str_equal(*part, "script") ? (const char *)page_js : *part);
  return write_whole_file(self->run, file_name, (const GString *[]){html, NULL});
}

#define SLICE(name, axis)                                                                          \
  {                                                                                                \
    name, ROTHE_NUMBER, offsetof(reporter, lens.slices[axis]), "0.5",                              \
        "in 3D, where the slice of constant " name " is, as a share of the extent", .most = 1      \
  }

static const rothe_option options[] = {SLICE("x", 0), SLICE("y", 1), SLICE("z", 2), {0}};

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "report"),
               .summary = "report.html: the solution, the mesh and charts of the run on one page",
               .options = options, .state_size = sizeof(reporter), .create = create,
               .destroy = destroy},
    .begin = begin,
    .frame = take_picture,
    .record = record,
    .finish = finish};
