#include "recording/snapshot.h"

#include "adaptation/remesh.h"
#include "expr/calculus.h"
#include "fem/mixed_space.h"
#include "fem/scalars.h"
#include "mesh/layers.h"
#include "recording/checkpoint.h"
#include "recording/mesh_image.h"
#include "results/meter.h"
#include <math.h>
#include <string.h>

static const char prefix[] = "snapshot";

enum { FIELDS, SCALARS, OBSERVABLES, EVENTS, NAME_LISTS };

typedef struct snapshot {
  struct {
    int coordinates, degree, enriched, steady;
  } facts;
  GPtrArray *names[NAME_LISTS];
  GArray *observed;
  GArray *cell_dofs; /* empty unless a field jumps, so that the mesh alone does not give them */
} snapshot;

static snapshot snapshot_new(void) {
  snapshot self = {.observed = g_array_new(FALSE, TRUE, sizeof(double)),
                   .cell_dofs = g_array_new(FALSE, FALSE, sizeof(int))};
  for (int k = 0; k < NAME_LISTS; k++)
    self.names[k] = g_ptr_array_new();
  return self;
}

static void snapshot_clear(snapshot *self) {
  for (int k = 0; k < NAME_LISTS; k++)
    g_ptr_array_unref(self->names[k]);
  g_array_unref(self->observed);
  g_array_unref(self->cell_dofs);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(snapshot, snapshot_clear)

static void serialize(snapshot *self, archive *store) {
  static const char *const keys[NAME_LISTS] = {"fields", "scalars", "observables", "event names"};
  ARCHIVE_VALUE(store, "facts", self->facts);
  for (int k = 0; k < NAME_LISTS; k++)
    archive_names(store, keys[k], self->names[k]);
  archive_array(store, "observed", self->observed);
  archive_array(store, "cell dofs", self->cell_dofs);
}

static void list_names(const model *weak, snapshot *self) {
  const problem *stated = weak->stated;
  for (int f = 0; weak->names[f]; f++)
    g_ptr_array_add(self->names[f < weak->fields ? FIELDS : SCALARS],
                    (void *)g_quark_to_string(weak->names[f]));
  for (guint k = 0; k < stated->observables->len; k++)
    g_ptr_array_add(self->names[OBSERVABLES],
                    (void *)g_array_index(stated->observables, observable, k).name);
  for (guint k = 0; k < stated->events->len; k++)
    g_ptr_array_add(self->names[EVENTS], (void *)problem_event(stated, (int)k)->name);
}

static const expr *fix_variable(const expr *node, const void *data) {
  const state *now = data;
  if (node->op != OP_VARIABLE || node->variable.kind == VAR_POSITION)
    return node;
  if (node->variable.kind == VAR_TIME)
    return expr_constant(now->time);
  return expr_constant(
      now->coefficients[space_enriched_unknowns(now->functions) - now->weak->fields +
                        field_index(now->weak->names, node->variable.index)]);
}

rothe_status snapshot_write(const stepper *steps, archive *store) {
  const model *weak = stepper_model(steps);
  const space *functions = space_uniform(stepper_space(steps));
  const rothe_space *view = &functions->view;
  g_autoptr(state) now = stepper_state(steps, stepper_solution(steps), stepper_time(steps));
  g_autoptr(meter) gauge = meter_new(GENEROUS_RULE);
  g_auto(snapshot) self = snapshot_new();
  self.facts.coordinates = weak->stated->coordinates;
  self.facts.degree = view->degree;
  self.facts.enriched = view->enriched_degree > view->degree;
  self.facts.steady = weak->stated->steady;
  list_names(weak, &self);
  g_array_set_size(self.observed, weak->stated->observables->len);
  if (meter_observe(gauge, now, (double *)self.observed->data) != ROTHE_OK)
    g_array_set_size(self.observed, 0); /* a checkpoint is worth having without them */
  if (functions->next_copy)
    g_array_append_vals(self.cell_dofs, view->cell_dofs,
                        view->mesh->cell_count * view->enriched_functions);
  const expr *images[3];
  for (int axis = 0; weak->grid->bend && axis < 3; axis++)
    images[axis] = expr_rewrite(weak->grid->bend->images[axis], fix_variable, now);
  archive_enter(store, prefix);
  serialize(&self, store);
  mesh_image_write(weak->grid, weak->grid->bend ? images : NULL, store);
  archive_leave(store);
  return ROTHE_OK;
}

static problem *problem_of(const snapshot *self, const mesh *root, double time) {
  problem *stated = problem_new("loaded", root);
  const expr *zero = expr_constant(0), *one = expr_constant(1);
  stated->start = stated->end = time;
  stated->coordinates = (coordinate_system)self->facts.coordinates;
  stated->steady = self->facts.steady;
  stated->has_no_equations = true;
  for (guint k = 0; k < self->names[FIELDS]->len; k++)
    problem_add_equation(stated, self->names[FIELDS]->pdata[k]);
  for (guint k = 0; k < self->names[SCALARS]->len; k++) {
    const scalar_equation added = {
        self->names[SCALARS]->pdata[k], STATED_SCALAR, one, zero, zero, NULL};
    g_array_append_val(stated->scalars, added);
  }
  for (guint k = 0; k < MIN(self->observed->len, self->names[OBSERVABLES]->len); k++) {
    const observable added = {.name = self->names[OBSERVABLES]->pdata[k],
                              .value = expr_constant(g_array_index(self->observed, double, k))};
    g_array_append_val(stated->observables, added);
  }
  for (guint k = 0; k < self->names[EVENTS]->len; k++)
    problem_add_event(stated, self->names[EVENTS]->pdata[k], zero, false);
  return stated;
}

/* Null if the numbers do not fit. Each function is used, so none is above their count. */
static const space *space_of(const snapshot *self, const mesh *grid) {
  const int fields = (int)self->names[FIELDS]->len;
  const guint count = self->cell_dofs->len;
  if (count == 0)
    return space_new(grid, fields, self->facts.degree, self->facts.enriched);
  g_autoptr(space) plain =
      space_of_one_degree(grid, NULL, fields, self->facts.degree, self->facts.enriched);
  if (count != (guint)grid->view.cell_count * plain->view.enriched_functions)
    return NULL;
  g_autofree int *same = g_new(int, count);
  g_autofree int *origin = g_new0(int, count);
  for (guint k = 0; k < count; k++) {
    same[k] = (int)k;
    if ((guint)g_array_index(self->cell_dofs, int, k) >= count)
      return NULL;
    origin[g_array_index(self->cell_dofs, int, k)] = plain->view.cell_dofs[k];
  }
  space numbered = *plain;
  numbered.view.cell_dofs = (const int *)self->cell_dofs->data;
  const space *uniform = space_part(&numbered, grid, same, same, NULL);
  return grid->shortfall ? space_mix((space *)uniform, origin) : uniform;
}

static bool fits(const snapshot *self, const rothe_mesh *view) {
  const int degree = self->facts.degree + (self->facts.enriched != 0);
  return self->names[FIELDS]->len > 0 && (guint)self->facts.coordinates <= SPHERICAL &&
         self->facts.degree >= 1 && (guint)self->facts.enriched <= 1 &&
         degree <= ELEMENT_MAX_DEGREE &&
         element_size(view->shape, view->dimension, degree) <= ROTHE_MAX_FUNCTIONS;
}

static statistics counts_in(archive *store, const space *functions) {
  statistics stats = statistics_unknown();
  stats.dofs = space_size(functions);
  ARCHIVE_VALUE(store, "stats.steps", stats.steps);
  ARCHIVE_VALUE(store, "stats.rejected", stats.rejected);
  ARCHIVE_VALUE(store, "stats.max_dofs", stats.max_dofs);
  return stats;
}

static rothe_status read_state(const snapshot *self, const mesh *root, archive *store,
                               state **result) {
  g_autoptr(mesh) grid = NULL;
  double time = 0;
  ARCHIVE_VALUE(store, "time", time);
  if (archive_find(store, "levels"))
    ROTHE_TRY(remesh_read(root, store, (const mesh **)&grid));
  g_autoptr(space) functions =
      fits(self, &root->view) ? (space *)space_of(self, grid ? grid : root) : NULL;
  if (!functions)
    return rothe_fail(ROTHE_INVALID, "its space is damaged");
  problem *stated = problem_of(self, root, time);
  const model *weak = model_new(stated, root, (model_options){.degree = self->facts.degree});
  const size_t count = (size_t)space_enriched_unknowns(functions) + weak->scalars;
  const statistics stats = counts_in(store, functions);
  *result = state_new(weak, functions, time, g_new0(double, count), &stats);
  archive_doubles(store, "solution", (*result)->coefficients, count);
  if (stated->events->len > 0) {
    (*result)->events = g_array_new(FALSE, FALSE, sizeof(occurrence));
    archive_array(store, "events", (*result)->events);
  }
  model_unref(weak);
  problem_unref(stated);
  return archive_status(store);
}

rothe_status snapshot_load(const char *directory, state **result) {
  g_autoptr(archive) store = NULL;
  g_autoptr(mesh) root = NULL;
  g_auto(snapshot) self = snapshot_new();
  ROTHE_TRY(checkpoint_open(directory, &store));
  if (!archive_find(store, "time"))
    return rothe_fail(ROTHE_INVALID, "the run in %s ended before its first step", directory);
  archive_enter(store, prefix);
  if (archive_lacks(store, "facts"))
    return rothe_fail(
        ROTHE_INVALID,
        "%s was written by an earlier release; `rothe resume %s` adds what rothe.load "
        "needs",
        directory, directory);
  serialize(&self, store);
  rothe_status status = mesh_image_read(store, (const mesh **)&root);
  archive_leave(store);
  if (status == ROTHE_OK)
    status = read_state(&self, root, store, result);
  return status == ROTHE_OK
             ? status
             : rothe_fail(ROTHE_INVALID, "cannot load %s: %s", directory, rothe_last_error());
}
