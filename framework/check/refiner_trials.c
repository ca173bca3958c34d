/* A refiner under seeded marks on one starting mesh, with one aspect of every mesh verified. The
   result is a table of what was seen. */
#include "check/check.h"
#include "check/mesh_checks.h"
#include "host/host.h"
#include "mesh/edit.h"
#include "mesh/sketch.h"
#include "sizing/sizing.h"
#include <math.h>

typedef enum layout { STRUCTURED, IRREGULAR, PERIODIC, ROUGHLY_PERIODIC, THIN } layout;
static const char *const layout_names[] = {"structured",       "irregular", "periodic",
                                           "roughly periodic", "thin",      NULL};

typedef enum aspect { CONFORMITY, MEASURES, OVERLAPS, MARKS, FIGURES, STRETCHING } aspect;
static const char *const aspect_names[] = {"conformity", "measures",   "overlaps", "marks",
                                           "figures",    "stretching", NULL};

enum { MOST_CELLS = 300000, SEEDS = 4 /* for each dimension */ };

typedef struct trial {
  int dimension;
  layout kind;
  aspect watched;
  GRand *random;
  rothe_instance refiner;
  const mesh *start, *current;

  int meshes;
  double worst_shape;
  bool graded;          /* some mesh had cells of different levels */
  int idle_change;      /* cells that changed when all marks were 0 */
  int left_over;        /* cells beyond the starting mesh's when all could be coarsened */
  int remembered;       /* the same after a new start */
  double cells_a_round; /* that refinement towards a point added */
} trial;

static bool is_periodic(const trial *self) {
  return self->kind == PERIODIC || self->kind == ROUGHLY_PERIODIC;
}

/* Cuts cells around their centres, which gives poor shapes and vertices with few neighbours. */
static void star_some_cells(const trial *self, const rothe_mesh *view, sketch *draft) {
  for (int cell = 0; cell < view->cell_count; cell++) {
    if (g_rand_int_range(self->random, 0, 6) > 0)
      continue;
    double centre[3];
    mesh_centre(view, cell, ~0U, centre);
    g_array_append_vals(draft->points, centre, 1);
    for (int corner = view->dimension; corner >= 0; corner--) {
      sketch_item piece = g_array_index(draft->cells, sketch_item, cell);
      piece.vertices[corner] = (int)draft->points->len - 1;
      if (corner > 0)
        g_array_append_val(draft->cells, piece);
      else
        g_array_index(draft->cells, sketch_item, cell) = piece;
    }
  }
}

/* The roughly periodic mesh is sheared so that faces have two longest edges, and then shaken like
   one from a file with few digits, so that a face and its image break that tie differently. */
static rothe_status make_start(trial *self) {
  static const double shakes[THIN + 1] = {[IRREGULAR] = 0.05, [ROUGHLY_PERIODIC] = 1e-7};
  const int dimension = self->dimension;
  const layout kind = self->kind;
  grid_request request = {dimension, ROTHE_SIMPLEX, {{0, 1}, {0, 1}, {0, 1}}, {3, 3, 3}};
  if (kind == THIN && dimension > 1) {
    request.range[dimension - 1][1] = 1e-3;
    request.cells[dimension - 1] = 1;
  }
  g_autoptr(mesh) plain = NULL;
  g_autoptr(mesh) shaken = NULL;
  ROTHE_TRY(mesh_generate(&request, (const mesh **)&plain));
  g_autoptr(sketch) draft = sketch_of(plain);
  double *points = (double *)draft->points->data;
  for (int at = 0; at < 3 * plain->view.vertex_count; at++) {
    if (kind == ROUGHLY_PERIODIC && at % 3 < 2)
      points[at] -= points[at + 1] / 2;
    if (at % 3 < dimension)
      points[at] += shakes[kind] * g_rand_double_range(self->random, -1, 1);
  }
  if (kind == IRREGULAR)
    star_some_cells(self, &plain->view, draft);
  ROTHE_TRY(sketch_finish(draft, (const mesh **)&shaken));
  const char *names[] = {"left", "right", "bottom", "top", "back", "front", NULL};
  names[2 * dimension] = NULL;
  if (is_periodic(self))
    return mesh_join(shaken, names, &self->start);
  self->start = mesh_ref(shaken);
  return ROTHE_OK;
}

static int cell_count(const trial *self) { return self->current->view.cell_count; }

static int surplus_cells(const trial *self) {
  return cell_count(self) - self->start->view.cell_count;
}

static bool is_local(const trial *self) {
  return ((const rothe_plugin *)self->refiner.descriptor)->brings & ROTHE_LOCAL_REFINEMENT;
}

static rothe_status verify(trial *self, const rothe_mesh *old, const int *marks) {
  const rothe_mesh *view = &self->current->view;
  switch (self->watched) {
  case CONFORMITY:
    return verify_conformity(self->current);
  case MEASURES:
    return verify_measures(self->current, self->start);
  case OVERLAPS:
    return verify_overlaps(view, old);
  case MARKS:
    return verify_marks(view, old, marks);
  case STRETCHING:
    ROTHE_TRY(verify_conformity(self->current));
    ROTHE_TRY(verify_cover(self->current, self->start));
    ROTHE_TRY(verify_overlaps(view, old));
    return verify_cuts(view, marks);
  default:
    break;
  }
  const double shape = worst_shape(view, &self->start->view);
  self->worst_shape = MIN(self->worst_shape, shape);
  for (int cell = 0; cell < view->cell_count; cell++)
    self->graded |= view->cell_level[cell] != view->cell_level[0];
  return ROTHE_OK;
}

/* Each cell's error lies along one random direction, and hardly at all across it. */
static rothe_status stretch(const trial *self, const int *marks, rothe_draft *draft) {
  static const double across = 0.01;
  const int dimension = self->dimension;
  g_autofree cell_metric *metrics = g_new0(cell_metric, cell_count(self));
  for (int cell = 0; cell < cell_count(self); cell++) {
    double along[3] = {0};
    for (int axis = 0; axis < dimension; axis++)
      along[axis] = g_rand_double_range(self->random, -1, 1);
    for (int k = 0; k < 9; k++)
      metrics[cell][k / 3][k % 3] = along[k / 3] * along[k % 3] + across * (k / 3 == k % 3);
    const double halvings = marks[cell] < 0 ? 2 * marks[cell] : marks[cell] - 0.5;
    scale_longest_edge(dimension, exp2(halvings / dimension), metrics[cell]);
  }
  const rothe_sizing sizing = {sizeof sizing, marks, (const cell_metric *)metrics};
  return OPERATIONS(rothe_refiner, self->refiner)
      ->stretch(self->refiner.self, &self->current->view, &sizing, draft);
}

static rothe_status adapt(trial *self, const int *marks) {
  const rothe_refiner *refiner = self->refiner.descriptor;
  rothe_draft draft = {.size = sizeof draft};
  const mesh *published = NULL;
  self->meshes++;
  ROTHE_TRY(self->watched == STRETCHING
                ? stretch(self, marks, &draft)
                : refiner->adapt(self->refiner.self, &self->current->view, marks, &draft));
  if (draft.cell_count > MOST_CELLS)
    return rothe_fail(ROTHE_FAILED, "a few marks turn %d cells into %d", cell_count(self),
                      draft.cell_count);
  ROTHE_TRY(mesh_publish(self->start, self->current, &draft, &published));
  g_autoptr(mesh) old = (mesh *)self->current;
  self->current = published;
  return verify(self, &old->view, marks);
}

static rothe_status mark_all(trial *self, int mark) {
  g_autofree int *marks = g_new(int, cell_count(self));
  for (int cell = 0; cell < cell_count(self); cell++)
    marks[cell] = mark;
  return adapt(self, marks);
}

static rothe_status begin(trial *self) {
  mesh_unref(self->current);
  self->current = mesh_ref(self->start);
  const rothe_refiner *refiner = self->refiner.descriptor;
  return refiner->start(self->refiner.self, &self->start->view);
}

/* Refines a few cells while the mesh is small, and lets most others be coarsened. */
static rothe_status mark_at_random(trial *self, int round) {
  const double wanted = cell_count(self) < (is_local(self) ? 500 : 1000) ? 6 : 0;
  const double idle = wanted > 0 ? 0.3 : round % 2 ? 0.02 : 0;
  g_autofree int *marks = g_new0(int, cell_count(self));
  for (int cell = 0; cell < cell_count(self); cell++)
    if (g_rand_double(self->random) < MIN(wanted / cell_count(self), 0.5))
      marks[cell] = g_rand_int_range(self->random, 1, 4);
    else if (g_rand_double(self->random) > idle)
      marks[cell] = -g_rand_int_range(self->random, wanted > 0 ? 1 : self->dimension, 5);
  return adapt(self, marks);
}

/* Ends with the marks that the host gives, which allow one doubling for each dimension. */
static rothe_status refine_and_coarsen(trial *self) {
  for (int round = 0; round < 16; round++)
    ROTHE_TRY(mark_at_random(self, round));
  ROTHE_TRY(mark_all(self, 0));
  for (int cell = 0; cell < cell_count(self); cell++)
    self->idle_change += self->current->view.cell_twin[cell] < 0;
  for (int before = G_MAXINT; cell_count(self) < before;) {
    before = cell_count(self);
    ROTHE_TRY(mark_all(self, -self->dimension));
  }
  self->left_over = surplus_cells(self);
  return ROTHE_OK;
}

/* Shapes that degenerate do so with depth. The point is near a corner, where periods meet. */
static rothe_status refine_deeply(trial *self) {
  const int dimension = self->dimension, rounds = dimension < 3 ? 20 : 7;
  const int before = cell_count(self);
  double point[3], reference[3];
  rothe_mesh_to_physical(&self->start->view, 0,
                         (double[]){0.0137, dimension > 1 ? 0.0291 : 0, dimension > 2 ? 1e-3 : 0},
                         point);
  for (int round = 0; round < rounds; round++) {
    g_autofree int *marks = g_new0(int, cell_count(self));
    const int holder = rothe_mesh_locate(&self->current->view, point, reference);
    if (holder < 0)
      return rothe_fail(ROTHE_FAILED, "the mesh has a hole");
    marks[holder] = dimension;
    ROTHE_TRY(adapt(self, marks));
  }
  self->cells_a_round = (double)(cell_count(self) - before) / rounds;
  ROTHE_TRY(mark_all(self, -1000));
  self->left_over = MAX(self->left_over, surplus_cells(self));
  return ROTHE_OK;
}

static rothe_status conduct(trial *self, plugin_host *host) {
  host->traits = ROTHE_1D << (self->dimension - 1) | (is_periodic(self) ? ROTHE_PERIODIC : 0);
  ROTHE_TRY(host_open(host, ROTHE_REFINER, settings_get(host->values, "refiner"), &self->refiner));
  if (self->watched == STRETCHING && !OPERATIONS(rothe_refiner, self->refiner)->stretch)
    return ROTHE_OK;
  ROTHE_TRY(make_start(self));
  ROTHE_TRY(begin(self));
  ROTHE_TRY(refine_and_coarsen(self));
  if (self->watched == STRETCHING)
    return ROTHE_OK;
  if (is_local(self))
    ROTHE_TRY(refine_deeply(self));
  ROTHE_TRY(mark_at_random(self, 0));
  ROTHE_TRY(begin(self));
  ROTHE_TRY(mark_all(self, 0));
  self->remembered = surplus_cells(self);
  return ROTHE_OK;
}

int check_refiner_trial(lua_State *lua) {
  trial self = {.dimension = (int)luaL_checkinteger(lua, 2),
                .kind = luaL_checkoption(lua, 3, NULL, layout_names),
                .watched = luaL_checkoption(lua, 4, NULL, aspect_names),
                .worst_shape = 1};
  luaL_argcheck(lua, self.dimension >= 1 && self.dimension <= 3, 2, "not a dimension");
  settings *values = read_settings(lua, 1);
  plugin_host *host = host_new(values);
  self.random = g_rand_new_with_seed(SEEDS * self.dimension + self.kind);
  const rothe_status status = conduct(&self, host);
  host_free(host);
  g_hash_table_unref(values);
  g_rand_free(self.random);
  mesh_unref(self.start);
  mesh_unref(self.current);
  lua_newtable(lua);
  put_number(lua, "meshes", self.meshes);
  put_number(lua, "worst_shape", self.worst_shape);
  put_flag(lua, "graded", self.graded);
  put_number(lua, "idle_change", self.idle_change);
  put_number(lua, "left_over", self.left_over);
  put_number(lua, "remembered", self.remembered);
  put_number(lua, "cells_a_round", self.cells_a_round);
  return return_status(lua, status, 1);
}
