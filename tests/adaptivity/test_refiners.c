/* Every refiner in the registry, under seeded random marks, on every kind of starting mesh. */
#include "host/host.h"
#include "host/kinds.h"
#include "host/registry.h"
#include "mesh/edit.h"
#include "mesh/sketch.h"
#include "mesh_checks.h"
#include <math.h>

typedef enum layout { STRUCTURED, IRREGULAR, PERIODIC, ROUGHLY_PERIODIC, LAYOUTS } layout;
static const char *const layout_names[] = {"structured", "irregular", "periodic",
                                           "roughly_periodic"};

typedef struct scenario {
  const rothe_plugin *plugin;
  int dimension;
  layout kind;
} scenario;

typedef struct fixture {
  const scenario *chosen;
  GRand *random;
  settings *values;
  plugin_host *host;
  rothe_instance refiner;
  const mesh *start, *current;
  double worst_shape;
} fixture;

/* By dimension; see worst_shape. Bisecting an equilateral triangle twice leaves a third of it. */
static const double least_shape[] = {0, 0.999, 0.333, 0.1};

static void succeeds(rothe_status status) {
  if (status != ROTHE_OK)
    g_error("%s", rothe_last_error());
}

/* Cuts cells around their centres, which gives poor shapes and vertices with few neighbours. */
static void star_some_cells(const fixture *self, const rothe_mesh *view, sketch *draft) {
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
static const mesh *starting_mesh(const fixture *self) {
  static const double shakes[LAYOUTS] = {[IRREGULAR] = 0.05, [ROUGHLY_PERIODIC] = 1e-7};
  const int dimension = self->chosen->dimension;
  const layout kind = self->chosen->kind;
  const grid_request request = {dimension, ROTHE_SIMPLEX, {{0, 1}, {0, 1}, {0, 1}}, {3, 3, 3}};
  g_autoptr(mesh) plain = NULL;
  g_autoptr(mesh) shaken = NULL;
  succeeds(mesh_generate(&request, (const mesh **)&plain));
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
  succeeds(sketch_finish(draft, (const mesh **)&shaken));
  if (kind < PERIODIC)
    return mesh_ref(shaken);
  const char *names[] = {"left", "right", "bottom", "top", "back", "front", NULL};
  const mesh *joined = NULL;
  names[2 * dimension] = NULL;
  succeeds(mesh_join(shaken, names, &joined));
  return joined;
}

static void set_up(fixture *self, const void *data) {
  const scenario *chosen = data;
  *self = (fixture){.chosen = chosen,
                    .random = g_rand_new_with_seed(LAYOUTS * chosen->dimension + chosen->kind),
                    .values = settings_new(),
                    .worst_shape = 1};
  self->host = host_new(self->values);
  self->start = starting_mesh(self);
  self->current = mesh_ref(self->start);
  succeeds(host_open(self->host, ROTHE_REFINER, chosen->plugin->name, &self->refiner));
  const rothe_refiner *refiner = self->refiner.descriptor;
  succeeds(refiner->start(self->refiner.self, &self->start->view));
}

static void tear_down(fixture *self, const void *data G_GNUC_UNUSED) {
  g_test_message("worst shape %.3f", self->worst_shape);
  host_free(self->host);
  g_hash_table_unref(self->values);
  g_rand_free(self->random);
  mesh_unref(self->start);
  mesh_unref(self->current);
}

static int cell_count(const fixture *self) { return self->current->view.cell_count; }

static bool is_local(const fixture *self) {
  return self->chosen->plugin->brings & ROTHE_LOCAL_REFINEMENT;
}

/* Adapts, checks all that must always hold, and frees the marks. */
static void adapt(fixture *self, int *marks) {
  const rothe_refiner *refiner = self->refiner.descriptor;
  g_autoptr(mesh) old = (mesh *)self->current;
  rothe_draft draft = {.size = sizeof draft};
  succeeds(refiner->adapt(self->refiner.self, &old->view, marks, &draft));
  succeeds(mesh_publish(self->start, old, &draft, &self->current));
  assert_conforms(self->current);
  assert_keeps_measures(self->current, self->start);
  assert_follows(&self->current->view, &old->view, marks);
  self->worst_shape = MIN(self->worst_shape, worst_shape(&self->current->view, &self->start->view));
  g_assert_cmpfloat(self->worst_shape, >=, least_shape[self->chosen->dimension]);
  g_free(marks);
}

static int *equal_marks(const fixture *self, int mark) {
  int *marks = g_new(int, cell_count(self));
  for (int cell = 0; cell < cell_count(self); cell++)
    marks[cell] = mark;
  return marks;
}

static void assert_idle_marks_change_nothing(fixture *self) {
  g_autoptr(mesh) before = (mesh *)mesh_ref(self->current);
  adapt(self, equal_marks(self, 0));
  assert_same_cells(&self->current->view, &before->view);
  for (int cell = 0; cell < cell_count(self); cell++)
    g_assert_cmpint(self->current->view.cell_twin[cell], ==, cell);
}

/* With the marks that the host gives, which allow one doubling for each dimension. */
static void assert_returns_to_start(fixture *self) {
  for (int before = G_MAXINT; cell_count(self) < before;) {
    before = cell_count(self);
    adapt(self, equal_marks(self, -self->chosen->dimension));
  }
  assert_same_cells(&self->current->view, &self->start->view);
}

static void test_random_marks(fixture *self, const void *data G_GNUC_UNUSED) {
  const int dimension = self->chosen->dimension;
  for (int round = 0; round < 16; round++) {
    const double wanted = cell_count(self) < (is_local(self) ? 500 : 1000) ? 6 : 0;
    const double idle = wanted > 0 ? 0.3 : round % 2 ? 0.02 : 0;
    int *marks = equal_marks(self, 0);
    for (int cell = 0; cell < cell_count(self); cell++)
      if (g_rand_double(self->random) < MIN(wanted / cell_count(self), 0.5))
        marks[cell] = g_rand_int_range(self->random, 1, 4);
      else if (g_rand_double(self->random) > idle)
        marks[cell] = -g_rand_int_range(self->random, wanted > 0 ? 1 : dimension, 5);
    adapt(self, marks);
  }
  assert_idle_marks_change_nothing(self);
  assert_returns_to_start(self);
}

/* Shapes that degenerate do so with depth. The point is near a corner, where periods meet. */
static void test_deep_refinement(fixture *self, const void *data G_GNUC_UNUSED) {
  const int dimension = self->chosen->dimension, rounds = dimension < 3 ? 20 : 7;
  double point[3], reference[3];
  rothe_mesh_to_physical(&self->start->view, 0,
                         (double[]){0.0137, dimension > 1 ? 0.0291 : 0, dimension > 2 ? 1e-3 : 0},
                         point);
  for (int round = 0; round < rounds; round++) {
    int *marks = equal_marks(self, 0);
    marks[rothe_mesh_locate(&self->current->view, point, reference)] = dimension;
    adapt(self, marks);
  }
  g_assert_cmpint(cell_count(self), <, self->start->view.cell_count + rounds * pow(14, dimension));
  adapt(self, equal_marks(self, -1000));
  assert_same_cells(&self->current->view, &self->start->view);
}

static void add_test(const scenario *chosen, const char *name,
                     void (*test)(fixture *, const void *)) {
  g_autofree char *path = g_strdup_printf("/%s/%dd/%s/%s", chosen->plugin->name, chosen->dimension,
                                          layout_names[chosen->kind], name);
  g_test_add(path, fixture, chosen, set_up, test, tear_down);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_autoptr(GPtrArray) plugins = registry_all(NULL);
  g_autoptr(GPtrArray) scenarios = g_ptr_array_new_with_free_func(g_free);
  for (guint k = 0; k < plugins->len * 3 * LAYOUTS; k++) {
    const scenario next = {plugins->pdata[k / (3 * LAYOUTS)], 1 + k / LAYOUTS % 3, k % LAYOUTS};
    const unsigned traits =
        ROTHE_1D << (next.dimension - 1) | (next.kind >= PERIODIC ? ROTHE_PERIODIC : 0);
    if (next.plugin->kind != ROTHE_REFINER || plugin_refusals(next.plugin) & traits)
      continue;
    scenario *kept = g_memdup2(&next, sizeof next);
    g_ptr_array_add(scenarios, kept);
    add_test(kept, "random_marks", test_random_marks);
    if (next.plugin->brings & ROTHE_LOCAL_REFINEMENT)
      add_test(kept, "deep_refinement", test_deep_refinement);
  }
  g_assert_cmpuint(scenarios->len, >, 0);
  return g_test_run();
}
