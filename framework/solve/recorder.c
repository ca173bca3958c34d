#include "solve/recorder.h"

#include "base/failure.h"
#include "host/kinds.h"
#include "solve/global.h"
#include <math.h>
#include <rothe/output.h>

struct recorder {
  run *owner;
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
  const run *owner = self->owner;
  const problem *stated = owner->weak->stated;
  g_auto(GStrv) words = g_strsplit(owner->chosen.times ? owner->chosen.times : "", ",", -1);
  for (char **word = words; *word; word++) {
    char *end = NULL;
    const double time = g_ascii_strtod(g_strstrip(*word), &end), slack = 1e-12 * run_span(owner);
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
static void describe_method(const run *owner, GString *summary) {
  GList *keys =
      g_list_sort(g_hash_table_get_keys((settings *)owner->host->values), (GCompareFunc)g_strcmp0);
  g_string_printf(summary, "degree=%d", owner->chosen.degree);
  if (owner->chosen.tolerance > 0)
    g_string_append_printf(summary, " tolerance=%g", owner->chosen.tolerance);
  for (const GList *key = keys; key; key = key->next)
    if (!g_str_has_prefix(key->data, "output") && !g_str_equal(key->data, "degree") &&
        !g_str_equal(key->data, "tolerance"))
      g_string_append_printf(summary, " %s=%s", (const char *)key->data,
                             settings_get(owner->host->values, key->data));
  g_list_free(keys);
}

static void describe_run(recorder *self) {
  const run *owner = self->owner;
  describe_method(owner, self->summary);
  for (int f = 0; f < owner->weak->fields; f++)
    g_ptr_array_add(self->field_names, (void *)owner->weak->equations[f].name);
  const GArray *observables = owner->weak->stated->observables;
  for (guint k = 0; k < observables->len; k++)
    g_ptr_array_add(self->observable_names, (void *)g_array_index(observables, observable, k).name);
  self->report = (rothe_report){.size = sizeof self->report,
                                .directory = owner->chosen.directory,
                                .title = owner->weak->stated->name,
                                .method = self->summary->str,
                                .fields = owner->weak->fields,
                                .field_names = names_of(self->field_names),
                                .start = owner->weak->stated->start,
                                .end = owner->weak->stated->end,
                                .observables = (int)observables->len,
                                .observable_names = names_of(self->observable_names)};
}

static rothe_status open_outputs(recorder *self) {
  g_auto(GStrv) formats = g_strsplit(self->owner->chosen.formats, ",", -1);
  for (char **name = formats; *name; name++) {
    rothe_instance opened;
    ROTHE_TRY(host_open(self->owner->host, ROTHE_OUTPUT, g_strstrip(*name), &opened));
    g_array_append_val(self->outputs, opened);
  }
  return ROTHE_OK;
}

rothe_status recorder_new(run *owner, recorder **result) {
  recorder *self = *result = g_new(recorder, 1);
  *self = (recorder){.owner = owner,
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
  g_array_unref(self->outputs);
  g_array_unref(self->times);
  g_ptr_array_unref(self->field_names);
  g_ptr_array_unref(self->observable_names);
  g_string_free(self->summary, TRUE);
  g_free(self);
}

double recorder_next_time(const recorder *self, double time) {
  return self ? events_after(self->times, time) : INFINITY;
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

static rothe_status write_frame(recorder *self, double time, const rothe_vector *u) {
  run *owner = self->owner;
  const space *own = run_space(owner);
  g_autoptr(space) functions =
      (space *)(owner->global.self && !owner->enriched
                    ? space_new(own->grid, own->view.fields, own->view.degree, true)
                    : space_ref(own));
  g_autofree double *error =
      owner->global.self ? g_new(double, space_enriched_unknowns(functions)) : NULL;
  if (error)
    owner->global.operations->field(owner->global.self, owner, functions, error);
  g_autofree double *whole = subdomain_whole_copy(run_subdomain(owner), u->entries);
  const rothe_frame frame = {.size = sizeof frame,
                             .index = self->progress.frames++,
                             .time = time,
                             .space = &functions->view,
                             .solution = whole,
                             .error = error,
                             .cell_region = functions->grid->cell_part};
  return team_agree(tell_frame(self, &frame));
}

/* When the next frame is due. Default frames wait for the end of a step, and cost nothing. */
static double due_time(const recorder *self) {
  if (self->times->len == 0)
    return self->report.start +
           run_span(self->owner) * self->progress.next / self->owner->chosen.frames;
  return self->progress.next < self->times->len
             ? g_array_index(self->times, double, self->progress.next)
             : INFINITY;
}

static rothe_status write_if_due(recorder *self, bool forced) {
  const run *owner = self->owner;
  const guint before = self->progress.next;
  while (due_time(self) <= owner->time + 1e-11 * run_span(owner))
    self->progress.next++;
  return forced || self->progress.next > before ? write_frame(self, owner->time, owner->solution)
                                                : ROTHE_OK;
}

static rothe_status observe(const run *owner, double *values) {
  const rothe_vector *u = owner->solution;
  g_autoptr(state) part =
      state_new(owner->weak, run_local_space(owner), owner->time,
                g_memdup2(u->entries, u->count * sizeof(double)), &owner->stats);
  return state_observe(part, values);
}

rothe_status recorder_step(recorder *self, const rothe_step *step, double space_error, bool last) {
  if (!self)
    return ROTHE_OK;
  const run *owner = self->owner;
  g_autofree double *observed = g_new(double, self->report.observables);
  if (self->report.observables > 0)
    ROTHE_TRY(observe(owner, observed));
  const rothe_record record = {.size = sizeof record,
                               .step = (int)owner->stats.steps,
                               .time = owner->time,
                               .length = step->length,
                               .order = step->order,
                               .unknowns = (int)owner->stats.dofs,
                               .cells = run_space(owner)->view.mesh->cell_count,
                               .rejected = (int)owner->stats.rejected,
                               .time_error = step->fixed ? NAN : step->error,
                               .space_error = space_error * step->space_share,
                               .estimated_error = owner->stats.estimated_error,
                               .observables = observed};
  ROTHE_TRY(team_agree(tell_record(self, &record)));
  return write_if_due(self, last && self->times->len == 0);
}

void recorder_serialize(recorder *self, archive *store) {
  if (!self)
    return;
  ARCHIVE_VALUE(store, "frames", self->progress.frames);
  ARCHIVE_VALUE(store, "next frame", self->progress.next);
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
  self->report.resumed = self->owner->resumed;
  ROTHE_TRY(team_agree(begin_outputs(self)));
  if (self->report.resumed)
    return ROTHE_OK;
  return recorder_step(self, &(rothe_step){.length = NAN, .error = NAN}, NAN, false);
}

rothe_status recorder_interpolate(recorder *self, rothe_step *step) {
  if (!self || self->times->len == 0)
    return ROTHE_OK;
  run *owner = self->owner;
  const rothe_integrator *integrator = owner->integrator.descriptor;
  const guint before = self->progress.next;
  for (; due_time(self) < step->time + step->length - 1e-11 * run_span(owner);
       self->progress.next++) {
    rothe_step shorter = *step;
    shorter.length = due_time(self) - step->time;
    shorter.end = owner->work[0];
    shorter.fixed = true;
    ROTHE_TRY(integrator->interpolate
                  ? integrator->interpolate(owner->integrator.self, owner->system, step,
                                            shorter.length / step->length, shorter.end)
                  : integrator->attempt(owner->integrator.self, owner->system, &shorter));
    ROTHE_TRY(write_frame(self, due_time(self), shorter.end));
  }
  if (self->progress.next > before && !integrator->interpolate && integrator->accept)
    return integrator->attempt(owner->integrator.self, owner->system, step);
  return ROTHE_OK;
}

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
