#include "stepping/stepper.h"

#include "base/invariant.h"
#include "stepping/blur.h"
#include "stepping/damping.h"
#include "system/parts.h"
#include "system/storage.h"
#include <math.h>
#include <string.h>

/* An error made at a time s after rough data, in the modes that live on that time scale, is damped
   by the end T of the initial layer about like (s / T)^layer_damping. The tolerance is relaxed by
   as much, but by no more than most_relaxation. */
static const double layer_damping = 1.5, most_relaxation = 1e4;

enum { SCRATCH_VECTORS = 2 };

struct stepper {
  const configuration *setup;
  rothe_instance integrator;
  tolerance tolerances;
  system_core core;
  system_stack plain;    /* for everybody but the integrator */
  system_stack stepping; /* the same, with the tolerance of the present attempt */

  double blur;   /* see stepper_set_blur; 0 if it is not set */
  double volume; /* of the domain */

  stepper_clock now;
  bool new_mesh;    /* since the last accepted step */
  bool overwritten; /* a shorter attempt has replaced the integrator's notes on the last one */
  rothe_vector *solution, *candidate, *scratch[SCRATCH_VECTORS];
  double *missed_storage;
  event_watch *events;
  statistics stats;
  solver_counts counts;
};

rothe_status stepper_new(const configuration *setup, stepper **result) {
  const rothe_instance estimator = setup->plugins[ROTHE_ESTIMATOR];
  const rothe_estimator *estimating = estimator.descriptor;
  const method *chosen = &setup->chosen;
  stepper *self = *result = g_new(stepper, 1);
  *self = (stepper){.setup = setup,
                    .volume = domain_volume(setup->weak),
                    .integrator = setup->plugins[ROTHE_INTEGRATOR],
                    .now = {.time = setup->weak->stated->start},
                    .solution = vector_new(0),
                    .candidate = vector_new(0),
                    .scratch = {vector_new(0), vector_new(0)},
                    .missed_storage = g_new0(double, setup->weak->fields),
                    .stats = statistics_unknown()};
  tolerance_init(&self->tolerances, model_norm_count(setup->weak), chosen->absolute,
                 chosen->tolerance > 0 ? chosen->tolerance : chosen->relative,
                 chosen->tolerance > 0);
  ROTHE_TRY(system_core_init(&self->core, setup->host, setup->weak,
                             estimating && estimating->enriched, &self->tolerances, &self->counts));
  const rothe_wrapper *wrapper = estimating ? estimating->wrapper : NULL;
  system_stack_init(&self->plain, &self->core, wrapper, estimator.self);
  system_stack_init(&self->stepping, &self->core, wrapper, estimator.self);
  self->stepping.top->guards_surplus =
      wrapper && !OPERATIONS(rothe_integrator, self->integrator)->keeps_stable;
  self->core.discrete->clock = &self->now.time;
  return ROTHE_OK;
}

void stepper_free(stepper *self) {
  if (!self)
    return;
  system_core_clear(&self->core);
  tolerance_clear(&self->tolerances);
  g_free(self->missed_storage);
  vector_free(self->solution);
  vector_free(self->candidate);
  for (int k = 0; k < SCRATCH_VECTORS; k++)
    vector_free(self->scratch[k]);
  g_free(self);
}

const configuration *stepper_setup(const stepper *self) { return self->setup; }
const stepper_clock *stepper_now(const stepper *self) { return &self->now; }
discretization *stepper_discretization(const stepper *self) { return self->core.discrete; }
tolerance *stepper_tolerance(const stepper *self) { return self->core.tolerances; }
void stepper_set_events(stepper *self, event_watch *events) { self->events = events; }
event_watch *stepper_events(const stepper *self) { return self->events; }
rothe_system *stepper_system(stepper *self) { return self->plain.top; }
rothe_system *stepper_innermost(stepper *self) { return &self->plain.innermost; }
rothe_vector *stepper_solution(const stepper *self) { return self->solution; }
rothe_vector *stepper_candidate(const stepper *self) { return self->candidate; }
rothe_vector *stepper_scratch(const stepper *self, int which) { return self->scratch[which]; }
double stepper_factor(const stepper *self) { return self->plain.top->factor; }

const double *stepper_missed_storage(const stepper *self) { return self->missed_storage; }

void stepper_jump_to(stepper *self, double time) { self->now.time = time; }

double stepper_blur(const stepper *self) {
  return self->blur > 0 ? self->blur : stepper_factor(self);
}
void stepper_set_blur(stepper *self, double factor) { self->blur = factor; }

static void update_blur(const stepper *self) {
  blur_update(self->setup->weak, &self->tolerances, stepper_blur(self), self->volume);
}

void stepper_next_solves(stepper *self) {
  shifted_next_attempt(self->core.solver);
  update_blur(self);
}

void stepper_set_factor(stepper *self, double factor) {
  system_stack_set_factor(&self->plain, factor);
}

statistics stepper_statistics(const stepper *self) {
  statistics stats = self->stats;
  stats.factorizations = self->counts.factorizations;
  stats.linear_iterations = self->counts.iterations;
  return stats;
}

void stepper_set_mesh(stepper *self, const mesh *grid) {
  const rothe_estimator *estimator = self->setup->plugins[ROTHE_ESTIMATOR].descriptor;
  g_autoptr(space) functions =
      (space *)space_with_domains(grid, self->setup->weak->where, self->setup->weak->fields,
                                  self->setup->chosen.degree, estimator && estimator->enriched);
  discretization_set_space(self->core.discrete, functions);
  const int size = model_vector_size(self->setup->weak, stepper_local_space(self));
  host_resize_vectors(self->setup->host, size);
  vector_reset(self->solution, size);
  vector_reset(self->candidate, size);
  for (int k = 0; k < SCRATCH_VECTORS; k++)
    vector_reset(self->scratch[k], size);
  self->stats.dofs = space_size(functions);
  self->stats.meshes++;
  self->new_mesh = true;
}

void stepper_begin_segment(stepper *self, double end) {
  const double time = self->now.time, slack = breakpoint_slack(self);
  INVARIANT(end > time);
  tolerance_note_attempt(&self->tolerances, time, time);
  self->now.within = (segment){.start = time, .end = end, .layer_end = time, .resolved = time};
  self->now.first = true;
  discretization_use_linear_part(self->core.discrete, false);
  self->core.discrete->window[0] = time + slack;
  self->core.discrete->window[1] = end - slack;
}

void stepper_set_layer_end(stepper *self, double time) {
  INVARIANT(time >= self->now.within.start && time <= self->now.within.end);
  self->now.within.layer_end = self->now.within.resolved = time;
}

void stepper_set_resolved(stepper *self, double time) {
  INVARIANT(time >= self->now.within.layer_end && time <= self->now.within.end);
  self->now.within.resolved = time;
}

static double layer_relaxation(const stepper *self, double end) {
  const segment *within = &self->now.within;
  const double depth = (within->layer_end - within->start) / (end - within->start);
  return CLAMP(pow(depth, layer_damping), 1,
               model_damps_errors(self->setup->weak) ? most_relaxation : 1);
}

static rothe_status integrate(stepper *self, rothe_step *step) {
  ROTHE_TRY(OPERATIONS(rothe_integrator, self->integrator)
                ->attempt(self->integrator.self, self->stepping.top, step));
  if (!step->fixed && !isfinite(step->error))
    return rothe_fail(ROTHE_RETRY, "the solution is not finite");
  ROTHE_TRY(expect_finite(step->end->entries, step->end->count, "the solution"));
  return step->differenced || !model_has_storage(self->setup->weak)
             ? ROTHE_OK
             : storage_check_step(self->stepping.top, step, self->missed_storage);
}

rothe_status stepper_attempt(stepper *self, rothe_step *step) {
  INVARIANT(step->length > 0);
  INVARIANT(self->solution->count ==
            model_vector_size(self->setup->weak, stepper_local_space(self)));
  *step = (rothe_step){.size = sizeof *step,
                       .time = self->now.time,
                       .length = step->length,
                       .start = self->solution,
                       .first = self->now.first,
                       .fixed = step->fixed,
                       .rejections = self->now.rejections,
                       .end = self->candidate,
                       .space_share = 1,
                       .caution = 1,
                       .new_mesh = self->new_mesh};
  const double end = step->time + step->length;
  system_stack_set_factor(&self->stepping, stepper_factor(self) * layer_relaxation(self, end));
  tolerance_note_attempt(&self->tolerances, step->time, end);
  stepper_next_solves(self);
  self->overwritten = false;
  const rothe_status status = integrate(self, step);
  TRACE(&self->setup->host->audience, "attempt", FIGURE("time", step->time),
        FIGURE("length", step->length), FIGURE("order", step->order),
        FIGURE("error", status == ROTHE_OK && !step->fixed ? step->error : NAN),
        FIGURE("unknowns", self->stats.dofs));
  return status;
}

void stepper_reject(stepper *self, const rothe_step *step, const char *reason) {
  self->stats.rejected++;
  self->now.rejections++;
  TRACE(&self->setup->host->audience, "rejection", FIGURE("time", step->time),
        FIGURE("length", step->length), FIGURE("error", step->error), WORDS("reason", reason));
}

void stepper_set_rejections(stepper *self, int rejections) { self->now.rejections = rejections; }

rothe_status stepper_interpolate(stepper *self, const rothe_step *step, double time,
                                 rothe_vector *out) {
  const rothe_integrator *integrator = self->integrator.descriptor;
  rothe_step shorter = *step;
  shorter.length = time - step->time;
  shorter.end = out;
  shorter.fixed = true;
  if (integrator->interpolate)
    return integrator->interpolate(self->integrator.self, self->stepping.top, step,
                                   shorter.length / step->length, out);
  self->overwritten = true;
  return integrator->attempt(self->integrator.self, self->stepping.top, &shorter);
}

rothe_status stepper_accept(stepper *self, rothe_step *step, double time) {
  const rothe_integrator *integrator = self->integrator.descriptor;
  INVARIANT(step->time == self->now.time && step->end == self->candidate && time >= step->time);
  if (integrator->accept && self->overwritten)
    ROTHE_TRY(integrator->attempt(self->integrator.self, self->stepping.top, step));
  if (integrator->accept)
    ROTHE_TRY(integrator->accept(self->integrator.self, self->stepping.top, step));
  rothe_swap(self->solution, self->candidate);
  discretization_note_scalars(self->core.discrete, self->solution->entries);
  self->now.time = time;
  self->now.last_length = self->stats.step = step->length;
  self->now.first = self->new_mesh = false;
  self->now.rejections = 0;
  self->stats.steps++;
  self->stats.order = step->order;
  self->stats.max_dofs = MAX(self->stats.max_dofs, self->stats.dofs);
  self->stats.total_dofs += self->stats.dofs;
  TRACE(&self->setup->host->audience, "acceptance", FIGURE("step", self->stats.steps),
        FIGURE("time", time), FIGURE("length", step->length));
  return ROTHE_OK;
}

void stepper_note_scales(stepper *self) {
  discretization_solution_norms(self->core.discrete, self->solution->entries, self->core.per_field);
  tolerance_accept(&self->tolerances, self->core.per_field);
}

/* Takes over the coefficients. */
static state *state_on(const stepper *self, const space *functions, double time,
                       double *coefficients) {
  const statistics stats = stepper_statistics(self);
  state *made = state_new(self->setup->weak, functions, time, coefficients, &stats);
  made->data_time = discretization_time(self->core.discrete, time);
  return made;
}

state *stepper_state(const stepper *self, const rothe_vector *u, double time) {
  return state_on(self, stepper_space(self), time,
                  subdomain_whole_copy(stepper_subdomain(self), u->entries));
}

rothe_status stepper_observe(const stepper *self, meter *reader, double *values) {
  const rothe_vector *u = self->solution;
  g_autoptr(state) now = meter_needs_whole(self->setup->weak->stated)
                             ? stepper_state(self, u, self->now.time)
                             : state_on(self, stepper_local_space(self), self->now.time,
                                        g_memdup2(u->entries, u->count * sizeof(double)));
  return meter_observe(reader, now, values);
}

/* Vectors are saved whole, so any number of ranks can read them. */
static void serialize_vector(const void *data, archive *store, const char *key, double *entries) {
  const subdomain *own_part = data;
  g_autofree double *whole = subdomain_whole_copy(own_part, entries);
  archive_doubles(store, key, whole, space_enriched_unknowns(own_part->whole) + own_part->scalars);
  if (!archive_is_reading(store))
    return;
  whole = subdomain_restrict(own_part, whole);
  memcpy(entries, whole,
         (space_enriched_unknowns(own_part->local) + own_part->scalars) * sizeof *entries);
}

static void serialize_clock(stepper *self, archive *store) {
  segment *within = &self->now.within;
  double ends[2] = {within->start, within->end};
  ARCHIVE_VALUE(store, "time", self->now.time);
  ARCHIVE_VALUE(store, "last_length", self->now.last_length);
  ARCHIVE_VALUE(store, "rejections", self->now.rejections);
  ARCHIVE_VALUE(store, "first", self->now.first);
  ARCHIVE_VALUE(store, "new_mesh", self->new_mesh);
  ARCHIVE_VALUE(store, "segment", ends);
  ARCHIVE_VALUE(store, "layer_end", within->layer_end);
  ARCHIVE_OPTIONAL(store, "resolved", within->resolved);
  ARCHIVE_VALUE(store, "window", self->core.discrete->window);
  within->start = ends[0];
  within->end = ends[1];
}

static void serialize_counts(stepper *self, archive *store) {
  ARCHIVE_VALUE(store, "stats.steps", self->stats.steps);
  ARCHIVE_VALUE(store, "stats.rejected", self->stats.rejected);
  ARCHIVE_VALUE(store, "stats.meshes", self->stats.meshes);
  ARCHIVE_VALUE(store, "stats.max_dofs", self->stats.max_dofs);
  ARCHIVE_VALUE(store, "stats.total_dofs", self->stats.total_dofs);
  ARCHIVE_VALUE(store, "stats.order", self->stats.order);
  ARCHIVE_VALUE(store, "stats.step", self->stats.step);
  ARCHIVE_VALUE(store, "counts.factorizations", self->counts.factorizations);
  ARCHIVE_VALUE(store, "counts.iterations", self->counts.iterations);
}

/* An integrator may count on the matrices that it froze some steps ago. */
static rothe_status serialize_linearization(const stepper *self, discretization *discrete,
                                            archive *store) {
  bool linearized = discrete->linearized, linear_part = discrete->matrices != discrete->weak;
  ARCHIVE_OPTIONAL(store, "linear part", linear_part);
  discretization_use_linear_part(discrete, linear_part);
  ARCHIVE_VALUE(store, "linearized", linearized);
  if (!linearized)
    return ROTHE_OK;
  double *frozen_rate = discrete->frozen + self->solution->count;
  ARCHIVE_VALUE(store, "frozen_time", discrete->frozen_time);
  serialize_vector(discrete->own_part, store, "frozen", discrete->frozen);
  serialize_vector(discrete->own_part, store, "frozen rate", frozen_rate);
  if (!archive_is_reading(store))
    return ROTHE_OK;
  ROTHE_TRY(archive_status(store));
  return discretization_linearize(discrete, discrete->frozen_time, discrete->frozen, frozen_rate);
}

static rothe_status serialize_parts(stepper *self, archive *store) {
  bool split = self->core.parts;
  ARCHIVE_OPTIONAL(store, "split", split);
  rothe_status status = split ? parts_prepare(&self->core) : ROTHE_OK;
  for (int part = 0; split && part < PART_COUNT && status == ROTHE_OK; part++) {
    archive_enter(store, "part%d", part);
    status = serialize_linearization(self, part_discretization(&self->core, part), store);
    archive_leave(store);
  }
  return status;
}

rothe_status stepper_serialize(stepper *self, archive *store) {
  serialize_clock(self, store);
  serialize_counts(self, store);
  tolerance_serialize(&self->tolerances, store);
  if (archive_is_reading(store))
    update_blur(self);
  serialize_vector(stepper_subdomain(self), store, "solution", self->solution->entries);
  discretization_note_scalars(self->core.discrete, self->solution->entries);
  host_serialize(self->setup->host, store, serialize_vector, stepper_subdomain(self));
  ROTHE_TRY(serialize_linearization(self, self->core.discrete, store));
  return serialize_parts(self, store);
}
