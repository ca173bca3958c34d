#include "recording/recorder.h"

#include "base/failure.h"
#include "fem/mixed_space.h"
#include "ranks/team.h"
#include "stepping/schedule.h"
#include <math.h>
#include <rothe/output.h>

/* As parts of the time span: how far rounding may put a frame outside the span, and how close to a
   frame a step must end to serve for it. */
static const double span_slack = 1e-12, frame_slack = 1e-11;

struct recorder {
  stepper *steps;
  const configuration *setup;
  global_error *error;
  meter *reader;
  GArray *outputs; /* of rothe_instance; only rank 0 has any */
  GArray *times;   /* that the user asked for, ascending */
  GPtrArray *field_names, *observable_names;
  GString *summary;
  rothe_report report;
  guint begun; /* how many of the outputs have */
  struct {
    int frames;
    guint next; /* in `times`, or the number of the next default frame */
  } progress;
};

static rothe_status read_times(recorder *self) {
  const problem *stated = self->setup->weak->stated;
  g_auto(GStrv) words =
      g_strsplit(self->setup->chosen.times ? self->setup->chosen.times : "", ",", -1);
  for (char **word = words; *word; word++) {
    char *end = NULL;
    const double time = g_ascii_strtod(g_strstrip(*word), &end),
                 slack = span_slack * time_span(self->setup);
    if (end == *word || *end || !(time >= stated->start - slack && time <= stated->end + slack))
      return fail_at("times", "the output time '%s' is not a number from %g to %g", *word,
                     stated->start, stated->end);
    guint place = 0;
    while (place < self->times->len && g_array_index(self->times, double, place) < time)
      place++;
    if (place == self->times->len || g_array_index(self->times, double, place) > time)
      g_array_insert_val(self->times, place, time);
  }
  return ROTHE_OK;
}

/* Every setting that bears on the result. Where the files go does not. */
static void describe_method(const recorder *self, GString *summary) {
  GList *keys = g_list_sort(g_hash_table_get_keys((settings *)self->setup->host->values),
                            (GCompareFunc)g_strcmp0);
  g_string_printf(summary, "degree=%d", self->setup->chosen.degree);
  if (self->setup->host->traits & ROTHE_MIXED_DEGREES)
    g_string_assign(summary, "degree=adaptive");
  if (self->setup->chosen.tolerance > 0)
    g_string_append_printf(summary, " tolerance=%g", self->setup->chosen.tolerance);
  for (const GList *key = keys; key; key = key->next)
    if (!g_str_has_prefix(key->data, "output") && !g_str_equal(key->data, "degree") &&
        !g_str_equal(key->data, "tolerance"))
      g_string_append_printf(summary, " %s=%s", (const char *)key->data,
                             settings_get(self->setup->host->values, key->data));
  g_list_free(keys);
}

static void describe_run(recorder *self) {
  describe_method(self, self->summary);
  for (int f = 0; f < self->setup->weak->fields; f++)
    g_ptr_array_add(self->field_names, (void *)self->setup->weak->equations[f].name);
  const GArray *observables = self->setup->weak->stated->observables;
  for (guint k = 0; k < observables->len; k++)
    g_ptr_array_add(self->observable_names, (void *)g_array_index(observables, observable, k).name);
  self->report = (rothe_report){.size = sizeof self->report,
                                .directory = self->setup->chosen.directory,
                                .title = self->setup->weak->stated->name,
                                .method = self->summary->str,
                                .fields = self->setup->weak->fields,
                                .field_names = names_of(self->field_names),
                                .start = self->setup->weak->stated->start,
                                .end = self->setup->weak->stated->end,
                                .observables = (int)observables->len,
                                .observable_names = names_of(self->observable_names)};
}

static rothe_status open_outputs(recorder *self) {
  g_auto(GStrv) formats = g_strsplit(self->setup->chosen.formats, ",", -1);
  for (char **name = formats; *name; name++) {
    rothe_instance opened;
    ROTHE_TRY(host_open(self->setup->host, ROTHE_OUTPUT, g_strstrip(*name), &opened));
    g_array_append_val(self->outputs, opened);
  }
  return ROTHE_OK;
}

rothe_status recorder_new(stepper *steps, global_error *error, recorder **result) {
  recorder *self = *result = g_new(recorder, 1);
  *self = (recorder){.steps = steps,
                     .setup = stepper_setup(steps),
                     .error = error,
                     .reader = meter_new(HISTORY_RULE),
                     .outputs = g_array_new(FALSE, FALSE, sizeof(rothe_instance)),
                     .times = g_array_new(FALSE, FALSE, sizeof(double)),
                     .field_names = g_ptr_array_new(),
                     .observable_names = g_ptr_array_new(),
                     .summary = g_string_new(NULL)};
  describe_run(self);
  ROTHE_TRY(team_agree(team_rank() == 0 ? open_outputs(self) : ROTHE_OK));
  return read_times(self);
}

void recorder_free(recorder *self) {
  if (!self)
    return;
  meter_free(self->reader);
  g_array_unref(self->outputs);
  g_array_unref(self->times);
  g_ptr_array_unref(self->field_names);
  g_ptr_array_unref(self->observable_names);
  g_string_free(self->summary, TRUE);
  g_free(self);
}

double recorder_next_time(const recorder *self, double time) {
  return self ? first_time_after(self->times, time) : INFINITY;
}

/* Calls an operation of every output that has it. */
#define TELL_OUTPUTS(self, operation, argument)                                                    \
  for (guint k = 0; k < (self)->outputs->len; k++) {                                               \
    const rothe_instance output = g_array_index((self)->outputs, rothe_instance, k);               \
    if (OPERATIONS(rothe_output, output)->operation)                                               \
      ROTHE_TRY(OPERATIONS(rothe_output, output)->operation(output.self, argument));               \
  }

static rothe_status tell_frame(const recorder *self, const rothe_frame *frame) {
  TELL_OUTPUTS(self, frame, frame)
  return ROTHE_OK;
}

static rothe_status tell_record(const recorder *self, const rothe_record *record) {
  TELL_OUTPUTS(self, record, record)
  return ROTHE_OK;
}

/* The estimate of the error needs the functions of the next degree. */
static const space *frame_space(const recorder *self) {
  const space *own = space_uniform(stepper_space(self->steps));
  return self->error && own->view.enriched_functions == own->view.functions
             ? space_with_domains(own->grid, own->where, own->view.fields, own->view.degree, true)
             : space_ref(own);
}

static rothe_status write_frame(recorder *self, double time, const rothe_vector *u) {
  g_autoptr(space) functions = (space *)frame_space(self);
  g_autofree double *error = global_error_field(self->error, functions);
  const space *own = stepper_space(self->steps);
  g_autofree double *whole = own->mixed
                                 ? space_spread(own, u->entries, false)
                                 : subdomain_whole_copy(stepper_subdomain(self->steps), u->entries);
  g_autoptr(space) placed =
      (space *)space_in_state(functions, time, u->entries + u->count - self->setup->weak->scalars);
  const rothe_frame frame = {.size = sizeof frame,
                             .index = self->progress.frames++,
                             .time = time,
                             .space = &placed->view,
                             .solution = whole,
                             .error = error,
                             .cell_region = functions->grid->cell_part};
  return team_agree(tell_frame(self, &frame));
}

/* When the next frame is due. Default frames wait for the end of a step, and cost nothing. */
static double due_time(const recorder *self) {
  if (self->times->len == 0)
    return self->report.start +
           time_span(self->setup) * self->progress.next / self->setup->chosen.frames;
  return self->progress.next < self->times->len
             ? g_array_index(self->times, double, self->progress.next)
             : INFINITY;
}

static void pass_due_times(recorder *self) {
  while (due_time(self) <= stepper_time(self->steps) + frame_slack * time_span(self->setup))
    self->progress.next++;
}

static rothe_status write_if_due(recorder *self, bool forced) {
  const guint before = self->progress.next;
  pass_due_times(self);
  return forced || self->progress.next > before
             ? write_frame(self, stepper_time(self->steps), stepper_solution(self->steps))
             : ROTHE_OK;
}

rothe_status recorder_row(recorder *self, const rothe_step *step, double space_error,
                          double estimated_error) {
  if (!self)
    return ROTHE_OK;
  const statistics stats = stepper_statistics(self->steps);
  g_autofree double *observed = g_new(double, self->report.observables);
  if (self->report.observables > 0)
    ROTHE_TRY(stepper_observe(self->steps, self->reader, observed));
  const rothe_record record = {.size = sizeof record,
                               .step = (int)stats.steps,
                               .time = stepper_time(self->steps),
                               .length = step->length,
                               .order = step->order,
                               .unknowns = (int)stats.dofs,
                               .cells = stepper_space(self->steps)->view.mesh->cell_count,
                               .rejected = (int)stats.rejected,
                               .time_error = step->fixed ? NAN : step->error,
                               .space_error = space_error * step->space_share,
                               .estimated_error = estimated_error,
                               .observables = observed};
  return team_agree(tell_record(self, &record));
}

rothe_status recorder_step(recorder *self, const rothe_step *step, double space_error,
                           double estimated_error, bool last) {
  ROTHE_TRY(recorder_row(self, step, space_error, estimated_error));
  return self ? write_if_due(self, last && self->times->len == 0) : ROTHE_OK;
}

void recorder_serialize(recorder *self, archive *store) {
  if (!self)
    return;
  ARCHIVE_VALUE(store, "frames", self->progress.frames);
  ARCHIVE_VALUE(store, "next frame", self->progress.next);
  self->report.resumed |= archive_is_reading(store);
  if (archive_is_reading(
          store)) { /* the end, and with it the times of the frames, may have moved */
    self->progress.next = 0;
    pass_due_times(self);
  }
}

static rothe_status begin_outputs(recorder *self) {
  for (; self->begun < self->outputs->len; self->begun++) {
    const rothe_instance output = g_array_index(self->outputs, rothe_instance, self->begun);
    if (OPERATIONS(rothe_output, output)->begin)
      ROTHE_TRY(OPERATIONS(rothe_output, output)->begin(output.self, &self->report));
  }
  return ROTHE_OK;
}

rothe_status recorder_begin(recorder *self) {
  if (!self)
    return ROTHE_OK;
  ROTHE_TRY(team_agree(begin_outputs(self)));
  if (self->report.resumed)
    return ROTHE_OK;
  return recorder_step(self, &(rothe_step){.length = NAN, .error = NAN}, NAN, NAN, false);
}

rothe_status recorder_interpolate(recorder *self, const rothe_step *step) {
  if (!self || self->times->len == 0)
    return ROTHE_OK;
  rothe_vector *inside = stepper_scratch(self->steps, 0);
  for (; due_time(self) < step->time + step->length - frame_slack * time_span(self->setup);
       self->progress.next++) {
    ROTHE_TRY(stepper_interpolate(self->steps, step, due_time(self), inside));
    ROTHE_TRY(write_frame(self, due_time(self), inside));
  }
  return ROTHE_OK;
}

void recorder_note_doubt(recorder *self, const char *doubt) { self->report.doubt = doubt; }

rothe_status recorder_finish(recorder *self, rothe_status status) {
  g_autofree char *failure = status == ROTHE_OK ? NULL : g_strdup(rothe_last_error());
  for (guint k = 0; self && k < self->begun; k++) {
    const rothe_instance output = g_array_index(self->outputs, rothe_instance, k);
    const rothe_output *operations = output.descriptor;
    const rothe_status own =
        operations->finish ? operations->finish(output.self, failure) : ROTHE_OK;
    if (own != ROTHE_OK)
      status = failure ? rothe_fail(status, "%s", failure) : own;
  }
  const rothe_status agreed = team_agree(failure ? ROTHE_OK : status);
  return failure ? status : agreed;
}
